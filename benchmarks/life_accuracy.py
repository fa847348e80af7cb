"""How near the fitted lives and the plans come to the truth, over seeded simulated fleets.

python -m benchmarks.life_accuracy [--short] [FLEETS] [VEHICLES]

--short tries histories of 3, 6 and 12 months, on parts that such records can easily mistake.
"""

import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from datetime import timedelta
from multiprocessing import get_context

import numpy as np
import polars as pl

from analytics.planning.long_run import long_run_rates
from analytics.replacement.age import best_age_policy
from benchmarks.troubles import FIRST_SEED
from flows.settings.file import Settings
from tests.simulators.simulated_fleet import LIVES, SimulatedFleet
from tests.simulators.troubled_fleet import END, Export, Fleet, Part
from tests.simulators.troubles import early, weibull
from transforms.policies.case import age_grid

RATIO = 5
METHODS = {
    "default": {},
    "no renewal likelihood": {"renewal_likelihood": False},
    "complete": {"method": "complete"},
}
SHORT_DAYS = {3: 91, 6: 182, 12: 365}
SHORT_PARTS = [
    *(Part(code, life) for code, life in LIVES.items()),
    Part("four to a vehicle", weibull(3.5, 540_000), places=4),
    Part("two to a vehicle", weibull(2.5, 200_000), places=2),
    Part("on half the fleet", weibull(2.8, 100_000), on=(0, 0.5)),
    Part("early failures", early(0.15, 15_000, 3, 340_000)),
]


def judge(fleet: SimulatedFleet, method: str, label: str = "") -> list[dict[str, object]]:
    settings = Settings.model_validate({"life": METHODS[method]})
    results = fleet.analyse(settings, "backtest" if method == "default" else "policies", ["plans"])
    plans = results["policies"].filter(ratio=RATIO, segment="all")
    models = results["life_models"].filter(segment="all").join(plans, on="part_code")
    held = dict(results["backtest"]["part_code", "within"].rows()) if "backtest" in results else {}
    rows = []
    for model in models.iter_rows(named=True):
        life = LIVES[model["part_code"]]
        best = best_age_policy(life, 1, 1 + RATIO, age_grid(life.mean(), "km"))
        cost = long_run_rates(life, model["best_age"]).cost(1, 1 + RATIO)
        exact = best_age_policy(life, 1, 1 + RATIO, np.arange(100.0, 2e6, 100)).best_age
        truths = {"mean_life": life.mean(), "b10_life": life.b10(), "best_age": exact}
        covered = {
            # A missing range holds nothing. A best age with no upper end is "this or later".
            f"{name}_held": (model[f"{name}_low"] or np.inf)
            <= x
            <= (model[f"{name}_high"] or (np.inf if name == "best_age" else 0))
            for name, x in truths.items()
        }
        shares = {
            "life_error": model["mean_life"] / life.mean() - 1,
            "life_miss": abs(model["mean_life"] / life.mean() - 1),
            "plan_excess": cost / best.cost_rate - 1,
            **covered,
            "backtest_held": held.get(model["part_code"], np.nan),
            "misfit": (model["fit_p_value"] or 1) <= 0.01,
            "trend": (model["trend_p_value"] or 1) < 0.01,
        }
        row = {"method": label or method, "part": model["part_code"], "failures": model["failures"]}
        rows.append(row | {name: 100.0 * share for name, share in shares.items()})
    return rows


def judge_fleet(seed: int, vehicles: int) -> list[dict[str, object]]:
    fleet, leaving = (
        SimulatedFleet(vehicles, seed),
        SimulatedFleet(vehicles, seed, yearly_leaving=0.1),
    )
    fleet.run_to(3 * 365)
    leaving.run_to(3 * 365)
    rows = [row for method in METHODS for row in judge(fleet, method)]
    return rows + judge(leaving, "default", "default, 10% a year leave unannounced")


def judge_short(seed: int, vehicles: int) -> list[dict[str, object]]:
    export, rows = Export(Fleet(SHORT_PARTS, vehicles), FIRST_SEED + seed), []
    truths, lines = {part.code: part.life.mean() for part in SHORT_PARTS}, export.lines
    for months, days in SHORT_DAYS.items():
        export.lines = lines.filter(pl.col("date_in") > END - timedelta(days))
        for model in export.analyse(last_step="fit")["life_models"].iter_rows(named=True):
            truth = truths[model["part_code"]]
            low, high = model["mean_life_low"] or 0, model["mean_life_high"] or np.inf
            rows.append(
                {
                    "months": months,
                    "plain": model["part_code"] in LIVES,
                    "evidence": model["evidence"],
                    "held": 100.0 * (low <= truth <= high),
                    "error": 100 * abs((model["mean_life"] or np.inf) / truth - 1),
                }
            )
    return rows


def in_parallel(
    job: Callable[[int, int], list[dict[str, object]]], fleets: int, vehicles: int
) -> pl.DataFrame:
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        return pl.DataFrame(
            [row for rows in pool.map(job, range(fleets), [vehicles] * fleets) for row in rows]
        )


def short(fleets: int = 20, vehicles: int = 600) -> None:
    table, error = in_parallel(judge_short, fleets, vehicles), pl.col("error")
    figures = pl.len(), pl.mean("held"), error.median(), error.max().alias("worst")
    print(f"{fleets} fleets of {vehicles} vehicles. In percent; the error is the median.")
    with pl.Config(tbl_rows=-1, float_precision=1):
        for kind in ("plain", "evidence"):
            print(table.group_by("months", kind).agg(*figures).sort("months", kind))


def main(fleets: int = 40, vehicles: int = 600) -> None:
    table = in_parallel(judge_fleet, fleets, vehicles)
    print(f"{fleets} fleets of {vehicles} vehicles. Means over the fleets, in percent.")
    with pl.Config(
        tbl_rows=-1, tbl_cols=-1, tbl_width_chars=200, float_precision=2, fmt_str_lengths=50
    ):
        print(table.group_by("method", "part").mean().sort("method", "part"))
        print(table.drop("part").group_by("method").mean().sort("method"))


if __name__ == "__main__":
    numbers = [int(argument) for argument in sys.argv[1:] if argument != "--short"]
    (short if "--short" in sys.argv else main)(*numbers)
