"""Lines that only record a round of meter readings, for which no vehicle came to the workshop."""

import polars as pl

from transforms.cleaning.events import IS_FAILURE

# No workshop sees half of a fleet on one day, unless that fleet is only a few vehicles.
_LEAST_SHARE, _FEWEST_VEHICLES = 0.5, 5
_FEWEST_ROUNDS = 3
_OF_A_JOB = "work_order|part_code|line_type|description|date_out|amount|order_total|labour_total"


def in_meter_rounds(lines: pl.DataFrame, meter: str | None) -> pl.Series:
    """Which lines have a reading and nothing else, on a day when most of the fleet has one.

    Such days must keep to one day of the month, or come weekly at least, as services do not.
    Failure is the job type of a line that gives none. If all lines are such, none is marked.
    """
    nothing = pl.repeat(False, len(lines), eager=True)
    if meter is None or not lines["work_order"].null_count():
        return nothing
    is_bare = pl.all_horizontal(pl.col(f"^({_OF_A_JOB}|downtime_hours)$").is_null())
    bare = lines.select(is_bare & IS_FAILURE & pl.col(meter).is_not_null()).to_series()
    if bare.all() or not bare.any():
        return nothing
    read = lines.filter(bare).group_by("day").agg(pl.col("vehicle").n_unique())
    spans = lines.group_by("vehicle").agg(first=pl.min("day"), last=pl.max("day"))
    joined = spans["first"].sort().search_sorted(read["day"], "right")
    present = joined - spans["last"].sort().search_sorted(read["day"], "left")
    rounds = read.filter(
        (read["vehicle"] >= _LEAST_SHARE * present) & (present >= _FEWEST_VEHICLES)
    )
    days = rounds["day"].sort().cast(pl.Date)
    of_month = pl.select(pl.when(days != days.dt.month_end()).then(days.dt.day())).to_series()
    is_weekly = 2 * (days.diff().dt.total_days() <= 7).sum() > len(days)
    if len(days) < _FEWEST_ROUNDS or not (is_weekly or of_month.n_unique() == 1):
        return nothing
    return bare & lines["day"].is_in(rounds["day"].implode())
