"""Each vehicle in each month in which it was watched: its use, its costs and its days off."""

from collections.abc import Collection
from datetime import date

import numpy as np
import polars as pl

from analytics.numerics.year import DAYS_PER_YEAR
from transforms.base.months import add_months, day_number, first_whole_month
from transforms.cleaning.fleet import Fleet
from transforms.cleaning.off_road import by_month
from transforms.review.scorecard import GRACE

_AGE_BREAKS, _AGES = [2, 5, 8, 12], ["0-2", "2-5", "5-8", "8-12", "12+"]


def whole_months(fleet: Fleet, lacking: Collection[tuple[int, int]]) -> list[date]:
    """Those that the records cover from end to end, with none of the times in `lacking`."""
    first = first_whole_month(fleet.data_from)
    months = pl.date_range(first, max(first, fleet.as_of), "1mo", eager=True)
    gaps = [*lacking, *(gap for own in fleet.gaps.values() for gap in own)]
    return [
        month
        for month, end in zip(months, months.dt.month_end(), strict=True)
        if end <= fleet.as_of + GRACE
        if not any(a <= day_number(end) - GRACE.days and b >= day_number(month) for a, b in gaps)
    ]


def vehicle_months(fleet: Fleet, orders: pl.DataFrame) -> pl.DataFrame:
    """With the `days` watched, and the meter at their `start` and `end`, or null without one."""
    since, until = (fleet.vehicles[name].to_numpy() for name in ("watch_from", "watch_to"))
    pieces = []
    for month in pl.date_range(add_months(fleet.data_from, 0), fleet.as_of, "1mo", eager=True):
        first = np.maximum(since, day_number(month))
        last = np.minimum(until + 1, day_number(add_months(month, 1)))
        vehicle = np.flatnonzero(first < last)
        start, end = (
            fleet.meters.at(vehicle, day[vehicle] - 1).clip(0) if fleet.meters else None
            for day in (first, last)
        )
        columns = {"days": (last - first)[vehicle], "start": start, "end": end}
        pieces.append(pl.DataFrame({"vehicle": vehicle, "month": month, **columns}))
    key = ["vehicle", "month"]
    spent = orders.group_by(key).agg(pl.sum("cost", "real_cost"))
    off = by_month(orders.select("vehicle", "off_from", "off_to", "days_off"))
    return (
        pl.concat(pieces, how="vertical_relaxed")
        .cast({"start": pl.Float64, "end": pl.Float64})
        .join(spent, key, "full", coalesce=True)
        .join(off.group_by(key).agg(days_off_road=pl.sum("days_off")), key, "full", coalesce=True)
        .with_columns(
            pl.when(orders["cost"].count() > 0).then(pl.col("cost", "real_cost").fill_null(0)),
            pl.when(orders["took"].count() > 0).then(pl.col("days_off_road").fill_null(0)),
            pl.col("days").fill_null(0),
            usage=pl.when(bool(fleet.meters)).then((pl.col("end") - pl.col("start")).fill_null(0)),
        )
        .sort(key)
    )


def age_band(in_service: pl.Expr, month: pl.Expr) -> pl.Expr:
    """In years, such as 2-5."""
    years = (month.cast(pl.Int32) + 15 - in_service) / DAYS_PER_YEAR
    passed = pl.sum_horizontal((years >= age for age in _AGE_BREAKS), ignore_nulls=False)
    return passed.replace_strict(range(len(_AGES)), _AGES, return_dtype=pl.String)
