"""Three years of following the monthly plans, beside running the same fleet to failure.

python -m benchmarks.closed_loop [FLEETS] [VEHICLES] [MONTHLY_CAPACITY]
"""

import copy
import sys
from collections import Counter

import polars as pl

from benchmarks.simulated_fleet import START, STUDY_PARTS, SimulatedFleet
from flows.settings import Settings
from transforms.months import add_months

RATIO = 5
HISTORY_MONTHS = MONTHS = 36
LEAD_TIME_DAYS = 30


def month_end(month: int) -> int:
    return (add_months(START, month) - START).days


def outcome(lines: pl.DataFrame) -> dict[str, float]:
    jobs = lines.drop_nulls("part_code")
    failed, planned = jobs.filter(job_type="failure"), jobs.filter(job_type="preventive")
    return {
        "cost": (1 + RATIO) * failed["unit_price"].sum() + planned["unit_price"].sum(),
        "failures": len(failed),
        "visits": planned["vehicle_id"].n_unique(),
    }


def follow(seed: int, vehicles: int, capacity: int) -> list[dict[str, float]]:
    """An order arrives a month later. A part that is out of stock is borrowed until then."""
    settings = Settings.model_validate({"workshop": {"monthly_capacity": capacity}})
    following = SimulatedFleet(vehicles, seed, STUDY_PARTS)
    following.run_to(month_end(HISTORY_MONTHS))
    left_alone = copy.deepcopy(following)
    on_hand = Counter(dict.fromkeys(STUDY_PARTS, vehicles))  # so that the first month has parts
    rows = []
    for month in range(MONTHS):
        stock = [
            {"part_code": code, "on_hand": count, "lead_time_days": LEAD_TIME_DAYS}
            for code, count in on_hand.items()
        ]
        plan = following.analyse(settings, "summarise", skip="backtest", stock=stock)
        summary = plan["summary"].row(0, named=True)
        call_ins = plan["call_ins"].select("vehicle_id", "part_code", "visit_date").rows()
        end = month_end(HISTORY_MONTHS + month + 1)
        lines = following.run_to(end, [(int(v), p, (day - START).days) for v, p, day in call_ins])
        on_hand.subtract(lines["part_code"].drop_nulls())
        row = outcome(lines) | {"stock_outs": sum(count < 0 for count in on_hand.values())}
        on_hand.update(dict(plan["purchase_totals"].select("part_code", "order_now").rows()))
        alone = outcome(left_alone.run_to(end))
        rows.append(
            {
                "seed": seed,
                "year": month // 12 + 1,
                **row,
                "cost_alone": alone["cost"],
                "failures_alone": alone["failures"],
                "claimed_avoided": summary["breakdowns_avoided"] / 12,
                "claimed_saving": summary["yearly_saving"] / 12,
                "saving": alone["cost"] - row["cost"],
                "start_up": 0.0 if month else summary["startup_cost"],
            }
        )
    return rows


def main(fleets: int = 5, vehicles: int = 500, capacity: int = 400) -> None:
    months = pl.DataFrame(
        [row for seed in range(fleets) for row in follow(seed, vehicles, capacity)]
    )
    years = months.group_by("seed", "year").sum()
    totals = years.drop("year").group_by("seed").sum().drop("seed")
    with pl.Config(tbl_cols=-1, tbl_width_chars=180, float_precision=0):
        print(f"Means over {fleets} fleets of {vehicles} vehicles, {capacity} visits a month")
        print(years.drop("seed").group_by("year").mean().sort("year"))
        print("All three years, and the standard error of that mean")
        print(pl.concat([totals.mean(), totals.select(pl.all().std() / fleets**0.5)]))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
