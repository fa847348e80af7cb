"""Three years of following the monthly plans, beside running the same fleet to failure.

python -m benchmarks.closed_loop [VEHICLES] [MONTHLY_CAPACITY]
"""

import copy
import sys
from collections import Counter

import polars as pl

from benchmarks.simulated_fleet import PRICES, START, SimulatedFleet
from flows.settings import Settings
from transforms.months import add_months

RATIO = 5
HISTORY_MONTHS = 36


def month_end(month: int) -> int:
    return (add_months(START, month) - START).days


def outcome(lines: pl.DataFrame) -> dict[str, float]:
    jobs = lines.drop_nulls("part_code")
    failed, planned = jobs.filter(job_type="failure"), jobs.filter(job_type="preventive")
    return {
        "cost": (1 + RATIO) * failed["unit_price"].sum() + planned["unit_price"].sum(),
        "failures": len(failed),
        "planned_visits": planned["vehicle_id"].n_unique(),
    }


def main(vehicles: int = 500, capacity: int = 400) -> None:
    stock = {"lead_time_days": 0}
    settings = Settings.model_validate({"workshop": {"monthly_capacity": capacity}, "stock": stock})
    following = SimulatedFleet(vehicles, seed=0)
    following.run_to(month_end(HISTORY_MONTHS))
    left_alone = copy.deepcopy(following)
    on_hand: Counter[str] = Counter()
    rows = []
    for month in range(36):
        plan = following.analyse(settings, "plans")
        call_ins = plan["call_ins"].select("vehicle_id", "part_code", "visit_date").rows()
        end = month_end(HISTORY_MONTHS + month + 1)
        lines = following.run_to(end, [(int(v), p, (day - START).days) for v, p, day in call_ins])
        # The plan sees no stock file, so its first order is the level to order up to.
        on_hand |= Counter(dict(plan["purchase_totals"].select("part_code", "order_now").rows()))
        used = Counter(lines["part_code"].drop_nulls())
        short, on_hand = used - on_hand, on_hand - used
        claimed = plan["recommendations"].filter(segment="all")["yearly_saving"].sum() / 12
        if month == 0:
            due = pl.concat([plan[name] for name in ("call_ins", "backlog") if name in plan])
            overdue = due.filter("overdue")["part_code"]
            print(f"start-up cost of the backlog: {sum(PRICES[code] for code in overdue):,.0f}")
        alone = {f"{k}_alone": v for k, v in outcome(left_alone.run_to(end)).items()}
        row = {**outcome(lines), **alone, "stock_outs": len(short), "claimed_saving": claimed}
        rows.append({"year": month // 12 + 1, **row})
    years = pl.DataFrame(rows).drop("planned_visits_alone").group_by("year").sum().sort("year")
    with pl.Config(tbl_cols=-1, tbl_width_chars=160, float_precision=0):
        print(years.with_columns(saving=pl.col("cost_alone") - pl.col("cost")))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
