"""A year of following the plans where vehicles and parts differ, beside one who knows how.

python -m benchmarks.unlike_fleets [FLEETS] [FIRST_SEED] [WORD ...]

The fleets and the scoring are those of `closed_loop`. With words, only the rows whose names hold
one of them are run.
"""

import copy
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import polars as pl

from benchmarks.closed_loop import supply, year
from benchmarks.troubles import FIRST_SEED
from tests.simulators.differences import Straying, Wear
from tests.simulators.planners import MONTH_STARTS, MonthlyPlans, TrueRule
from tests.simulators.serviced_fleet import Part, ServicedFleet
from tests.simulators.troubles import weibull

VEHICLES, VISIT_COST = 800, 3500
DUTY = Part("duty", weibull(3.4, 150_000), 1500, wear=Wear(by_duty=(1.4, 0.8, 0.5)))
CALENDAR = Part("calendar", weibull(3.5, 170_000), 1800, wear=Wear(by_calendar=True))
IMPROVED = Part("improved", weibull(3, 190_000), 1200, wear=Wear(changed=(450, 0.55)))
HIDDEN = Part("hidden", weibull(3.4, 130_000), 1500, wear=Wear(spread=0.4))
ALIKE = [
    Part("sharp", weibull(3.4, 130_000), 1500),
    Part("long", weibull(3, 250_000), 2000),
    Part("mild", weibull(2, 100_000), 700),
]
# The parts, who strays, and the spread of the log of daily use.
FLEETS = {
    "alike": (ALIKE, None, 0.3),
    "duty": ([DUTY], None, 0.3),
    "the calendar": ([CALENDAR], None, 0.55),
    "an improved part": ([IMPROVED], None, 0.3),
    "all three together": ([DUTY, CALENDAR, IMPROVED], None, 0.55),
    "a hidden factor": ([HIDDEN], None, 0.3),
    "work elsewhere": (ALIKE, Straying(0.6), 0.3),
    "work elsewhere, roadside too": (ALIKE, Straying(0.6, roadside_too=True), 0.3),
}


def judge(name: str, seed: int) -> dict[str, object]:
    parts, straying, rate_spread = FLEETS[name]
    start = ServicedFleet(VEHICLES, seed, parts, straying=straying, rate_spread=rate_spread)
    while start.today < MONTH_STARTS[0]:
        start.run_day()
    following = copy.deepcopy(start)
    plans = MonthlyPlans(following, VISIT_COST)
    best = year(copy.deepcopy(start), TrueRule(VISIT_COST, parts), VISIT_COST)["saving"]
    saved = year(following, plans, VISIT_COST)["saving"]
    plans.plan(following)
    lives = dict(plans.models[0].filter(segment="all").select("part_code", "mean_life").rows())
    truths = start.next_multiples(np.arange(VEHICLES)).mean(axis=1)
    errors = [
        lives[p.code] / p.life.mean() / true - 1 for p, true in zip(parts, truths, strict=True)
    ]
    demands = [row["demand_over_use"] - 1 for row in supply(following, plans)]  # type: ignore[operator]
    return {
        "fleet": name,
        "of_rule": saved / best,
        "claim": plans.summaries[0]["yearly_saving"] / saved - 1,
        "earned": plans.summaries[-1]["saving_earned"] / saved - 1,
        "life": max(errors, key=abs),
        "demand": max(demands, key=abs),
        "withheld": len(plans.withheld) / len(plans.summaries) / len(parts),
    }


def main(fleets: str = "4", first_seed: str = str(FIRST_SEED), *words: str) -> None:
    names = [name for name in FLEETS if not words or any(word in name for word in words)]
    jobs = [(name, int(first_seed) + seed) for name in names for seed in range(int(fleets))]
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        rows = pl.DataFrame(list(pool.map(judge, *zip(*jobs, strict=True))))
    rows = rows.with_columns(pl.col(pl.Float64) * 100)
    worst = {
        f"worst_{name}": pl.col(name).sort_by(pl.col(name).abs()).last()
        for name in ("claim", "earned", "life", "demand")
    }
    print(f"{fleets} fleets of {VEHICLES} vehicles. In percent: the means, and the worst fleet.")
    with pl.Config(tbl_rows=-1, tbl_cols=-1, tbl_width_chars=200, float_precision=1):
        print(
            rows.group_by("fleet", maintain_order=True).agg(
                pl.all().mean(), pl.min("of_rule").alias("worst_of_rule"), **worst
            )
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
