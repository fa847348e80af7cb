"""Days off the road: how long an order keeps its vehicle, whichever way the export says it."""

from datetime import date

import polars as pl

from transforms.base.months import day_number
from transforms.cleaning.events import IS_FAILURE

# Hours of downtime that are above zero on a smaller share of the orders, and of the repairs, are a
# field that nobody fills in.
_LEAST_RECORDED = 0.2
# `downtime_hours` is among the lines' columns only if an export has it.
STAY_COLUMNS = "^(date_out|downtime_hours)$"
# The hours where they are given, or else the dates. It is null while the order is open.
STAY_DAYS = pl.coalesce(
    pl.col("^downtime_hours$") / 24,
    (pl.col("date_out") - pl.col("date_in")).dt.total_days().cast(pl.Float64),
)


def with_known_stays(lines: pl.DataFrame, as_of: date) -> pl.DataFrame:
    """The lines without the stays that had not ended by `as_of`, or hours that nobody keeps."""
    lines = lines.with_columns(date_out=pl.when(pl.col("date_out") <= as_of).then("date_out"))
    if "downtime_hours" not in lines:
        return lines
    if not keeps_hours(lines):
        return lines.drop("downtime_hours")
    hours = pl.col("downtime_hours")
    has_ended = pl.col("day") + hours // 24 <= day_number(as_of)
    return lines.with_columns(downtime_hours=pl.when(has_ended).then(hours))


def keeps_hours(lines: pl.DataFrame) -> bool:
    """Whether `downtime_hours` is filled in on enough of the orders to go by."""
    timed = pl.col("timed")
    orders = lines.group_by("order").agg(
        timed=pl.max("downtime_hours") > 0, is_repair=IS_FAILURE.any()
    )
    share = orders.select(pl.max_horizontal(timed.mean(), timed.filter("is_repair").mean())).item()
    return bool((share or 0) > _LEAST_RECORDED)


def off_road(orders: pl.DataFrame, as_of: date) -> pl.DataFrame:
    """Add the days that each order `took`, and those `off_from` and `off_to` that are its alone.

    A day counts once, however many orders overlap on it. The orders must be in order of `vehicle`
    and `day`. One that is open has no days yet.
    """
    end = pl.min_horizontal(pl.col("day") + pl.col("took").fill_null(0), day_number(as_of) + 1)
    start = pl.max_horizontal("day", end.cum_max().shift().over("vehicle"))
    return (
        orders.with_columns(took=STAY_DAYS)
        .with_columns(off_from=start, off_to=pl.max_horizontal(start, end))
        .with_columns(days_off=pl.col("off_to") - pl.col("off_from"))
    )


def by_month(orders: pl.DataFrame) -> pl.DataFrame:
    """Each order's `days_off` again, on a row for each `month` in which they fall."""
    first, last = (
        day.cast(pl.Int32).cast(pl.Date).dt.truncate("1mo")
        for day in (pl.col("off_from").floor(), pl.col("off_to").ceil() - 1)
    )
    start, end = (
        day.cast(pl.Int32) for day in (pl.col("month"), pl.col("month").dt.offset_by("1mo"))
    )
    return (
        orders.filter(pl.col("days_off") > 0)
        .with_columns(month=pl.date_ranges(first, last, "1mo"))
        .explode("month")
        .with_columns(
            days_off=pl.min_horizontal("off_to", end) - pl.max_horizontal("off_from", start)
        )
    )
