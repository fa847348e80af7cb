"""The fleet's measures, month by month."""

from collections.abc import Sequence
from datetime import date, timedelta

import polars as pl

from transforms.base.months import add_months, day_number
from transforms.cleaning.events import IS_PLANNED, IS_ROADSIDE
from transforms.cleaning.fleet import Fleet
from transforms.cleaning.off_road import STAY_COLUMNS, STAY_DAYS, by_month, off_road
from transforms.cleaning.watched import Window

# A year, and the same month of the year before.
MONTHS = 13
_IS_PART = ~pl.col("line_type").is_in(["labour", "towing", "other"]).fill_null(False)
# A month whose last days are a weekend or a holiday is still whole.
GRACE = timedelta(days=3)


def scorecard(fleet: Fleet, lacking: Sequence[Window] = ()) -> pl.DataFrame:
    """The rows of mart.scorecard. A month that touches a time in `lacking` is not complete."""
    first = max(add_months(fleet.as_of, 1 - MONTHS), add_months(fleet.data_from, 0))
    months = pl.date_range(first, fleet.as_of, "1mo", eager=True).alias("month").to_frame()
    lines = fleet.lines.filter(pl.col("date_in") >= first).select(
        *("order", "source", "job_type", "date_in", STAY_COLUMNS),
        pl.col("part_name").cast(pl.String),
        month=pl.col("date_in").dt.truncate("1mo"),
        spend=pl.when(_IS_PART).then("amount"),
    )
    orders = lines.group_by("order").agg(
        pl.col("month").min(),
        roadside=IS_ROADSIDE.any(),
        planned=IS_PLANNED.all(),
    )
    counts = orders.group_by("month").agg(
        roadside_calls=pl.col("roadside").sum(),
        planned_share=pl.col("planned").mean(),
    )
    spend = lines.group_by("month").agg(parts_spend=pl.col("spend").sum())
    table = months.join(counts, on="month", how="left").join(spend, on="month", how="left")
    table = table.join(_days_off_road(fleet, first), on="month", how="left").select(
        "month",
        "roadside_calls",
        pl.col("days_off_road").fill_null(0),
        "planned_share",
        "parts_spend",
    )
    table = table.sort("month").with_columns(
        usage_between_calls=pl.when(pl.col("roadside_calls") > 0).then(
            _monthly_usage(fleet, months["month"]) / pl.col("roadside_calls")
        )
    )
    # A measure that is nothing throughout is one whose columns the exports lack.
    measures = [name for name in table.columns[1:] if (table[name].fill_null(0) != 0).any()]
    if not measures:
        return pl.DataFrame()
    start, end = (day.cast(pl.Int32) for day in (pl.col("month"), pl.col("month").dt.month_end()))
    lacks = pl.any_horizontal(False, *((start <= to) & (end >= since) for since, to in lacking))
    return (
        table.with_columns(pl.col(measures).cast(pl.Float64))
        .unpivot(measures, index="month", variable_name="measure")
        .with_columns(
            change=pl.when(~lacks).then("value").diff().over("measure"),
            month_complete=(end <= day_number(fleet.as_of + GRACE)) & ~lacks,
        )
        .join(_movers(lines, months), on=["measure", "month"], how="left", maintain_order="left")
    )


def _days_off_road(fleet: Fleet, first: date) -> pl.DataFrame:
    """An order that was opened over a year before `first` has been forgotten, not worked on."""
    orders = (
        fleet.lines.filter(pl.col("date_in") >= add_months(first, -12))
        .group_by("order")
        .agg(pl.first("vehicle"), pl.min("day", "date_in"), pl.max(STAY_COLUMNS))
        .sort("vehicle", "day")
    )
    days = by_month(off_road(orders, fleet.as_of))
    return days.group_by("month").agg(days_off_road=pl.sum("days_off"))


def _movers(lines: pl.DataFrame, months: pl.DataFrame) -> pl.DataFrame:
    """For each month's change, the part that moved furthest the same way.

    An order's call and days go to its dearest part.
    """
    dearest = lines.sort("spend", "part_name", descending=True, nulls_last=True).unique(
        "order", keep="first"
    )
    amounts = {
        "roadside_calls": dearest.with_columns(amount=IS_ROADSIDE),
        "days_off_road": dearest.with_columns(amount=STAY_DAYS),
        "parts_spend": lines.with_columns(amount="spend"),
    }
    by_part = pl.concat(
        rows.group_by("month", "part_name")
        .agg(pl.col("amount").sum().cast(pl.Float64))
        .with_columns(measure=pl.lit(measure))
        for measure, rows in amounts.items()
    )
    next_month = by_part.with_columns(pl.col("month").dt.offset_by("1mo"), -pl.col("amount"))
    push = pl.col("amount") * pl.col("amount").sum().over("measure", "month").sign()
    return (
        pl.concat([by_part, next_month])
        .join(months.slice(1), on="month")
        .group_by("measure", "month", "part_name")
        .agg(pl.col("amount").sum().round(2))
        .with_columns(push=push)
        .filter(pl.col("push") > 0, pl.col("part_name").is_not_null())
        .sort("push", "part_name")
        .unique(["measure", "month"], keep="last")
        .select("measure", "month", mover="part_name", mover_change="amount")
    )


def _monthly_usage(fleet: Fleet, months: pl.Series) -> pl.Series:
    if fleet.meters is None:
        return pl.Series([None] * len(months), dtype=pl.Float64)
    vehicle, start, end = (
        fleet.vehicles[name].to_numpy() for name in ("vehicle", "watch_from", "watch_to")
    )
    edges = [day_number(day) - 1 for day in (*months, add_months(fleet.as_of, 1))]
    totals = [fleet.meters.at(vehicle, end.clip(max=edge).clip(min=start)).sum() for edge in edges]
    return pl.Series(totals).diff().slice(1)
