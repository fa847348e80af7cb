"""What halving and doubling each of the ten weightiest tuned constants does to the benchmarks.

python -m benchmarks.sensitivity [FLEETS] [NAME ...]

Each is tried on the fleets that it was made for, and on some where it could do harm. The seeds are
those that the methods were built on, since this is tuning.
"""

import inspect
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from multiprocessing import get_context
from unittest.mock import patch

import polars as pl

from benchmarks import troubles, unlike_fleets


@dataclass(frozen=True)
class Constant:
    module: str
    values: tuple[float, ...]
    """Half and double. A third, for those that moved little, takes the rule away."""
    fleets: tuple[str, ...]
    """Rows of `troubles`, or of `unlike_fleets` for a year of following the plans."""


USELESS, FEW = "ten useless attributes", "heavy tails, 110 failures"
CONSTANTS = {
    "BAR": Constant(
        "analytics.life.factors.selection",
        (1.75, 7, 0),
        (USELESS, "a worse supplier", "seasonal use"),
    ),
    "LEAST_SPREAD": Constant(
        "analytics.life.factors.selection", (0.02, 0.08), ("copied odometers", "seasonal use")
    ),
    "WEIBULL_HEAD_START": Constant("analytics.life.fitting.choice", (1, 4), (FEW, USELESS)),
    "LEAST_EVIDENCE": Constant(
        "analytics.life.fitting.superposition", (1.75, 7, 0), ("hidden positions", "no wear")
    ),
    "LEAST_GAIN": Constant(
        "transforms.life_models.carriers", (2.5, 10), (FEW, "no wear, failures only")
    ),
    # For a factor, it is the part above 1 that is halved and doubled; for a probability, the doubt.
    "MATTERS": Constant("analytics.life.record", (1.2, 1.8, 1), (USELESS, "seasonal use")),
    "MIN_CONFIDENCE": Constant("transforms.policies.worth", (0.9, 0.6), (FEW, "no wear")),
    "WORST_GAP": Constant(
        "transforms.life_models.record", (0.025, 0.1), ("copied odometers", "early failures")
    ),
    "DOUBT": Constant(
        "transforms.cleaning.retention", (0.125, 0.5), ("60% stray after the warranty",)
    ),
    "EARLIEST_SHARE": Constant("analytics.planning.lists", (0.25, 1, 0), ("alike",)),
}


@contextmanager
def changed(name: str, value: float) -> Iterator[None]:
    """Set a constant where it is defined, where it was imported, and where it is a default."""
    home = sys.modules[CONSTANTS[name].module]
    usual = getattr(home, name)
    with ExitStack() as stack:
        for module in list(sys.modules.values()):
            if getattr(module, "__dict__", {}).get(name) is usual:
                stack.enter_context(patch.object(module, name, value))
        for _, function in inspect.getmembers(home, inspect.isfunction):
            if any(default is usual for default in function.__defaults__ or ()):
                defaults = (value if own is usual else own for own in function.__defaults__)
                stack.callback(setattr, function, "__defaults__", function.__defaults__)
                function.__defaults__ = tuple(defaults)
        yield


def judge(fleet: str, seed: int, name: str = "", value: float = 0) -> pl.DataFrame:
    with changed(name, value) if name else ExitStack():
        if fleet in troubles.TROUBLES:
            rows = pl.from_dicts(troubles.judge(fleet, seed))
            figures = rows.select("error", "held", "saving", "withheld", "losing", "factors")
        else:
            rows = pl.from_dicts([unlike_fleets.judge(fleet, seed)])
            figures = rows.select("claim", "withheld", saving="of_rule")
    return figures.cast(pl.Float64)


def main(fleets: str = "3", *names: str) -> None:
    chosen = {name: CONSTANTS[name] for name in names or CONSTANTS}
    seeds = range(int(fleets))
    rows = {
        (name, fleet, value): [
            (fleet, seed) if value is None else (fleet, seed, name, value) for seed in seeds
        ]
        for name, constant in chosen.items()
        for fleet in constant.fleets
        for value in (None, *constant.values)
    }
    print(f"{fleets} fleets to a row. Means, in percent; `moved` counts the parts that differ.")
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        jobs = dict.fromkeys(job for own in rows.values() for job in own)
        futures = {job: pool.submit(judge, *job) for job in jobs}
        for (name, fleet, value), own in rows.items():
            found, usual = (
                pl.concat(futures[job].result() for job in these)
                for these in (own, rows[name, fleet, None])
            )
            differs = found.fill_null(-1) - usual.fill_null(-1)
            moved = differs.select(pl.any_horizontal(pl.all().abs() > 0.005).sum()).item()
            means = found.mean().row(0, named=True).items()
            figures = ", ".join(
                f"{key} {100 * mean:.1f}" for key, mean in means if mean is not None
            )
            label = "as set" if value is None else value
            print(f"{name} {label}, {fleet}: moved {moved} of {len(found)}, {figures}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
