"""How soon a bad batch is named, and how often a sound fleet is warned for nothing.

python -m benchmarks.early_warning [FLEETS] [FIRST_SEED] [WEIBULL_SHAPE]
"""

import sys
from collections import Counter

import polars as pl

from flows.settings.file import Settings
from tests.simulators.monthly_reports import MonthlyReports
from tests.simulators.seasonal_fleet import MONTHS, SeasonalFleet, Trouble, month_end

REPORTS = 6
FIRST = MONTHS - REPORTS


def warnings_by_month(fleet: SeasonalFleet, months: range) -> list[list[dict[str, object]]]:
    reports = MonthlyReports(Settings())
    found = (
        reports.report(fleet.lines, fleet.register, month_end(month), "warn") for month in months
    )
    return [rows.get("early_warnings", pl.DataFrame()).to_dicts() for rows in found]


def months_to_name(seed: int, shape: float) -> tuple[int | None, float]:
    """The first of four reports to name the batch, and how many of it were fitted a month."""
    # The batch begins in another season for each seed.
    start = FIRST - seed % 12
    fleet = SeasonalFleet(seed, Trouble(0.3, start), shape=shape)
    fitted = pl.col("date_in").is_between(month_end(start - 1), month_end(start), closed="right")
    monthly = len(fleet.lines.filter(fitted, part_code="0"))
    reports = MonthlyReports(Settings())
    for month in range(4):
        rows = reports.report(fleet.lines, fleet.register, month_end(start + month), "warn")
        if "early_warnings" in rows and len(
            rows["early_warnings"].filter(part_code="0", kind="batch")
        ):
            return month + 1, monthly
    return None, monthly


def main(fleets: int = 20, first_seed: int = 100, shape: float = 1.7) -> None:
    seeds = range(int(first_seed), int(first_seed + fleets))
    named, monthly = zip(*(months_to_name(seed, shape) for seed in seeds), strict=True)
    print(f"A batch fitted to {sum(monthly) / fleets:.0f} vehicles a month is named in month:")
    print(dict(sorted(Counter(map(str, named)).items())), flush=True)
    false = Counter(
        (row["status"], row["kind"])
        for seed in seeds
        for report in warnings_by_month(SeasonalFleet(seed), range(FIRST, MONTHS))
        for row in report
    )
    print(f"False warnings in {REPORTS} reports on a sound fleet:")
    print({key: count / fleets for key, count in sorted(false.items())})


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
