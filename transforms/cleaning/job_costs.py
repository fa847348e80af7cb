"""What towing and labour cost, by the lines of the work orders that are no parts."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from transforms.cleaning.events import IS_FAILURE, IS_PLANNED, QUANTITY, in_last_year

# The median of five withstands two odd jobs.
FEWEST_JOBS = 5


@dataclass(frozen=True)
class JobCosts:
    """Medians over the last year. Each is None where too few jobs show it."""

    towing: float | None = None
    """What a tow is charged at, among the jobs that had one."""
    repair_labour: float | None = None
    """A repair's labour, divided by the number of its parts."""
    planned_labour: float | None = None


def measure_job_costs(charges: pl.DataFrame, replacements: pl.DataFrame, today: int) -> JobCosts:
    """`charges` are the lines of labour, towing and fees."""
    visit = ["vehicle_id", "day"]
    sums = (
        charges.filter(in_last_year(today))
        .group_by(*visit, "line_type")
        .agg(cost=(pl.col("unit_price") * QUANTITY).sum())
        .filter(pl.col("cost") > 0)
    )
    if sums.is_empty():
        return JobCosts()
    jobs = replacements.group_by(visit).agg(
        parts=pl.len(),
        failure=IS_FAILURE.all(),
        preventive=IS_PLANNED.all(),
    )
    labour = (
        sums.filter(line_type="labour")
        .join(jobs, visit)
        .with_columns(pl.col("cost") / pl.col("parts"))
    )
    return JobCosts(
        *(
            float(np.median(rows["cost"])) if len(rows) >= FEWEST_JOBS else None
            for rows in (
                sums.filter(line_type="towing"),
                labour.filter("failure"),
                labour.filter("preventive"),
            )
        )
    )
