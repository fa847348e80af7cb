"""The time for which orders keep vehicles off the road. A day counts once, however many overlap."""

from datetime import date

import polars as pl

from transforms.base.months import day_number

# A meter of downtime that is zero on nearly every order is not kept up.
_LEAST_RECORDED = 0.2


def off_road(orders: pl.DataFrame, as_of: date) -> pl.DataFrame:
    """Add the days that each order `took`, and those `off_from` and `off_to` that are its alone.

    The orders must be in order of `vehicle` and `day`. One that is open has no days yet.
    """
    took = (pl.col("date_out").cast(pl.Int32) - pl.col("day")).cast(pl.Float64)
    hours = orders.get_column("downtime_hours", default=pl.Series(dtype=pl.Float64))
    if (hours > 0).sum() > _LEAST_RECORDED * hours.count():
        took = pl.coalesce(pl.col("downtime_hours") / 24, took)
    end = pl.min_horizontal(pl.col("day") + pl.col("took").fill_null(0), day_number(as_of) + 1)
    start = pl.max_horizontal("day", end.cum_max().shift().over("vehicle"))
    return (
        orders.with_columns(took=took)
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
