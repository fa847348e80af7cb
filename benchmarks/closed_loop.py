"""A year of following the monthly plans, beside three other ways to run the same fleet.

python -m benchmarks.closed_loop [--varied] [FLEETS] [VEHICLES] [FIRST_SEED] [VISIT_COST ...]

--varied adds a service kit, jobs of several parts, and 120 vehicle types.

A saving is scored with little noise: each planned replacement gains k - (cp + k) x true mean
residual life / true mean life, and call-ins and stock-outs are taken off. `cash` is the plain
difference in the year's bills, which leaves out the failures avoided after the year has ended.
"""

import copy
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import polars as pl

from tests.simulators import serviced_fleet as world
from tests.simulators.planners import MONTH_STARTS, MONTHS, FixedPeriod, MonthlyPlans, TrueRule
from tests.simulators.serviced_fleet import PLAIN, VARIED, Planner, ServicedFleet

PERIODS = (15_000, 30_000, 45_000, 60_000, 90_000)


def year(fleet: ServicedFleet, planner: Planner | None, visit_cost: float) -> dict[str, float]:
    fleet.tally.clear()
    while fleet.today < MONTH_STARTS[-1]:
        fleet.run_day(planner)
    tally = fleet.tally
    others = visit_cost * tally["call_ins"] + world.STOCK_OUT * tally["stock_outs"]
    counts = {
        name: tally[name]
        for name in ("failures", "planned", "call_ins", "stock_outs", "roadside_calls")
    }
    return {"saving": tally["gain"] - others, "cash": -tally["paid"] - others, **counts}


def supply(fleet: ServicedFleet, plans: MonthlyPlans) -> list[dict[str, object]]:
    """For each part: the first report's demand over the year's use, and the months without lack."""
    rows = []
    for foreseen in plans.purchases[0].iter_rows(named=True):
        code = foreseen["part_code"]
        used = sum(job[-1] for job in fleet.events if job[2] == code and job[1] >= MONTH_STARTS[0])
        days = [day for day, lacking in fleet.shortages if lacking == code]
        short_months = len(set(np.searchsorted(MONTH_STARTS, days, "right")))
        rows.append(
            {
                "part": code,
                "used": used,
                "listed_share": foreseen["listed_demand"] / foreseen["expected_demand"],
                "demand_over_use": foreseen["expected_demand"] / used,
                "months_served": 1 - short_months / MONTHS,
                "months_withheld": plans.withheld.count(code),
            }
        )
    return rows


def compare(
    seed: int, vehicles: int, visit_cost: float, varied: bool = False
) -> tuple[list[dict[str, object]], list[dict[str, object]]]:
    """A row for each planner, and one for each part's supply."""
    parts = VARIED if varied else PLAIN
    start = ServicedFleet(vehicles, seed, parts, types=120 * varied)
    while start.today < MONTH_STARTS[0]:
        start.run_day()
    following = copy.deepcopy(start)
    plans = MonthlyPlans(following, visit_cost)
    fixed = (
        year(copy.deepcopy(start), FixedPeriod(period, parts), visit_cost) for period in PERIODS
    )
    years = {
        "run to failure": year(copy.deepcopy(start), None, visit_cost),
        "best fixed period": max(fixed, key=lambda outcome: outcome["saving"]),
        "rule on true lives": year(copy.deepcopy(start), TrueRule(visit_cost, parts), visit_cost),
        "fleetcare": year(following, plans, visit_cost),
    }
    plans.plan(following)
    first, last, true = plans.summaries[0], plans.summaries[-1], years["fleetcare"]["saving"]
    calls = years["run to failure"]["roadside_calls"]
    years["fleetcare"] |= {
        "claim_over_true": first["yearly_saving"] / true,
        "earned_over_true": last["saving_earned"] / true,
        "earned_in_range": float(last["saving_earned_low"] <= true <= last["saving_earned_high"]),
        "calls_in_range": float(last["calls_expected_low"] <= calls <= last["calls_expected_high"]),
        "outcomes_equal": float(all(said == truth for said, truth in plans.outcomes)),
    }
    return [
        {
            "visit_cost": visit_cost,
            "planner": name,
            **outcome,
            "cash": outcome["cash"] - years["run to failure"]["cash"],
            "of_rule": outcome["saving"] / years["rule on true lives"]["saving"],
        }
        for name, outcome in years.items()
    ], supply(following, plans)


def main(
    fleets: int = 5, vehicles: int = 600, first_seed: int = 100, *visit_costs: int, varied: bool
) -> None:
    print(f"Means over {fleets} simulated fleets of {vehicles} vehicles, with the extremes")
    pl.Config(tbl_cols=-1, tbl_rows=-1, tbl_width_chars=320, float_precision=3)
    costs = visit_costs or (500, 3500, 15_000)
    jobs = [(first_seed + at, vehicles, cost, varied) for cost in costs for at in range(fleets)]
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        found = list(pool.map(compare, *zip(*jobs, strict=True)))
    supplies = [row for _, parts in found for row in parts]
    rows = pl.DataFrame([row for planners, _ in found for row in planners])
    table = rows.group_by("visit_cost", "planner", maintain_order=True).agg(
        pl.all().mean(),
        least_of_rule=pl.col("of_rule").min(),
        least_claim=pl.col("claim_over_true").min(),
        most_claim=pl.col("claim_over_true").max(),
        least_earned=pl.col("earned_over_true").min(),
        most_earned=pl.col("earned_over_true").max(),
    )
    print(table)
    ratio = pl.col("demand_over_use")
    by_part = pl.DataFrame(supplies).group_by("part")
    print(by_part.agg(pl.all().mean(), least=ratio.min(), most=ratio.max()).sort("part"))


if __name__ == "__main__":
    numbers = [int(argument) for argument in sys.argv[1:] if argument != "--varied"]
    main(*numbers, varied="--varied" in sys.argv)
