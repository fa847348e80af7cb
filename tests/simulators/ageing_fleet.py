"""A simulated, ageing fleet under inflation, and a trial of its forecast bill against what came.

Each of 40 parts is repriced a few times a year, and the rate of inflation itself wanders. Most
vehicles are young, some join and leave, and use has a season.
"""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from flows.settings.file import Settings
from tests.simulators.simulated_fleet import START, analyse

PARTS, HISTORY_DAYS, DAYS = 40, 1096, 1461
AS_OF = date(2022, 12, 31)
# The bill at today's practice needs no life model, so only one part gets one.
SETTINGS = Settings.model_validate({"ranking": {"top": 1}})


@dataclass(frozen=True)
class AgeingFleet:
    lines: pl.DataFrame
    """Of four years, parts and labour."""
    register: pl.DataFrame
    log_prices: np.ndarray
    """The true level of prices in each month."""


def ageing_fleet(seed: int, inflation: float, vehicles: int = 600) -> AgeingFleet:
    rng = np.random.default_rng(seed)
    born = rng.integers(-3 * 365, 180, vehicles)
    born[: vehicles // 8] = rng.integers(180, DAYS, vehicles // 8)
    leaves = np.maximum(born, 0) + 60 + rng.exponential(30 * 365, vehicles).astype(int)
    pace = rng.lognormal(np.log(280), 0.3, vehicles)
    days = np.arange(-4 * 365, DAYS + 1)
    clock = days + 0.12 * 365 / (2 * np.pi) * np.sin(2 * np.pi * days / 365)
    at_birth = np.interp(born, days, clock)
    wander = 1 + np.cumsum(rng.normal(0, 0.03, 48))
    level = np.append(0, np.cumsum(np.log1p(inflation) / 12 * wander))[:48]
    jobs = []
    for part in range(PARTS):
        shape, scale = rng.uniform(1, 3.5), rng.lognormal(np.log(450_000), 0.6)
        km = np.cumsum(scale * rng.weibull(shape, (vehicles, 30)), axis=1)
        day = np.interp(at_birth[:, None] + km / pace[:, None], clock, days).astype(int)
        vehicle, nth = np.nonzero((day >= 0) & (day < np.minimum(leaves, DAYS)[:, None]))
        dates = np.datetime64(START) + day[vehicle, nth]
        month = (dates.astype("datetime64[M]") - np.datetime64(START, "M")).astype(int)
        # A list price is revised every few months, to the level of the middle of that time.
        every, phase = int(rng.integers(1, 5)), int(rng.integers(4))
        listed = (np.arange(48) + phase) // every
        own = (np.bincount(listed, level) / np.bincount(listed).clip(1))[listed]
        own = own + np.cumsum(rng.normal(0, 0.004, 48))
        price = rng.lognormal(7.3, 1) * np.exp(own[month]) * rng.lognormal(0, 0.05, len(month))
        columns = {"vehicle_id": vehicle, "date_in": dates, "odometer": km[vehicle, nth].round()}
        labour = 600 * np.exp(level[month]) * rng.lognormal(0, 0.4, len(month))
        for kind, amount in (("part", price), ("labour", labour)):
            named = {"part_code": f"{kind} {part}", "line_type": kind, "unit_price": amount}
            jobs.append(pl.DataFrame(columns | named))
    lines = pl.concat(jobs).with_columns(
        source=pl.lit("service"), job_type=pl.lit("failure"), file=pl.lit("simulated"), line=0
    )
    register = pl.DataFrame(
        {
            "vehicle_id": np.arange(vehicles),
            "in_service_date": np.datetime64(START) + born,
            "retired_date": np.datetime64(START) + leaves,
        }
    )
    return AgeingFleet(lines, register, level)


def trial(seed: int, inflation: float, vehicles: int = 600) -> dict[str, float]:
    fleet = ageing_fleet(seed, inflation, vehicles)
    known = pl.col("date_in") <= AS_OF
    rows = analyse(fleet.lines.filter(known), fleet.register, SETTINGS, AS_OF, "bill", ["backtest"])
    (summary,), came = (
        rows["cost_summary"].to_dicts(),
        fleet.lines.filter(~known)["unit_price"].sum(),
    )
    off = np.log(rows["price_index"]["price_index"].to_numpy()) - fleet.log_prices[:36]
    last_year = rows["vehicle_costs"].filter(pl.col("month").dt.year() == 2022)["real_cost"].sum()
    return {
        "inflation": inflation,
        "index error, mean": np.abs(off - off.mean()).mean(),
        "over three years": off[-1] - off[0],
        "bill / came": summary["bill"] / came,
        "range": summary["bill_high"] / summary["bill"] - 1,
        "holds": summary["bill_low"] <= came <= summary["bill_high"],
        "last year's / came": last_year / came,
    }
