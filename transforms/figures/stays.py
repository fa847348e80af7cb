"""Checks of a stay in the workshop: a vehicle that is driving is not off the road."""

from functools import partial

import polars as pl

from transforms.base.messages import Message
from transforms.figures.check import Check
from transforms.figures.records import IS_PART, Records
from transforms.warehouse.results import Row

# A stay is questioned only if it is over a week too long. Dates are often a few days out, and such
# an error moves little.
_WEEK = 7
# True stays for one job range to about this many times their median, so the usual one could not
# stand in for a shorter one with any more right.
_ORDINARY_RANGE = 4
# Downtime may begin with the breakdown, before the order is opened. So it must be this many times
# the time from date in to date out.
_BEYOND_DATES = 3
# A vehicle may drive this many times its usual pace to catch up after a stay, and a reading that
# needs more over the whole time is itself mistyped.
_CATCHING_UP = 2.5
# Test drives and a tow to another workshop stay under this many days' usual use.
_FEWEST_DAYS_DRIVEN = 3
# A vehicle's pace varies. So the time that its meter leaves unexplained counts as a true wait only
# from this share of the time between the two readings.
_TRUE_WAIT = 0.35
# Other orders are opened for a vehicle that stands in the yard too. So without a meter it takes
# this many visits, a week or more apart, at this share of the vehicle's usual rate.
_FEWEST_VISITS, _USUAL_RATE = 3, 0.6
# With fewer orders of the same job, the fleet's usual stay stands in.
_FEWEST_LIKE = 5
_SAME = ("order", "day")
_DAY, _DAYS, _END = pl.col("day"), pl.col("days"), pl.col("day") + pl.col("days")
_BY_DATES = (pl.col("date_out") - pl.col("date_in")).dt.total_days().cast(pl.Float64)
_BY_HOURS = pl.col("downtime_hours") / 24


def _hours_beyond_dates(records: Records) -> pl.DataFrame | None:
    if not records.counts_hours:
        return None
    is_long = (_BEYOND_DATES * (_BY_DATES + 1) < _BY_HOURS) & (_BY_DATES + _WEEK < _BY_HOURS)
    if not records.lines.select(is_long.any()).item():
        return None
    usual = pl.col("downtime_hours").filter(~is_long).median().over(_BY_DATES)
    lines = records.lines.with_columns(stands_in=pl.coalesce(usual.round(1), 24 * _BY_DATES))
    return lines.filter(is_long).select(*_SAME, "downtime_hours", "stands_in")


def _long_stays(column: str, records: Records) -> pl.DataFrame:
    """The stays of over a week that this column gives. One whose date out is to come is open."""
    lines, days = records.lines, _BY_HOURS
    if column == "date_out":
        days = pl.when(pl.col("date_out") <= records.last_day).then(_BY_DATES)
        days = pl.when(_BY_HOURS.is_null()).then(days) if records.counts_hours else days
    elif not records.counts_hours:
        lines = lines.clear()
    stays = lines.select(*_SAME, "vehicle", column, days=days).filter(_DAYS > _WEEK)
    return stays.unique([*_SAME, column]).with_row_index("stay")


def _readings(records: Records, stays: pl.DataFrame) -> pl.DataFrame:
    """Each of these vehicles' `reading` by `day`, with its usual `pace`, if its meter moves."""
    meters = [name for name in ("odometer", "engine_hours") if name in records.lines]
    lines = records.lines.select("vehicle", "day", *meters).join(stays, "vehicle", "semi")
    reading = pl.col("reading")
    meter = max(meters, key=lambda name: (lines[name] > 0).sum())
    step = (reading.diff() / _DAY.diff()).over("vehicle")
    moving = pl.col("step").filter(pl.col("step") > 0)
    own = pl.when(moving.len() >= 3).then(moving.median()).over("vehicle")
    return (
        lines.filter(pl.col(meter) > 0)
        .group_by("vehicle", "day")
        .agg(reading=pl.max(meter))
        .sort("vehicle", "day")
        .with_columns(step=step)
        .with_columns(pace=pl.coalesce(own, moving.median()))
        .filter(pl.col("pace").is_not_null(), reading.n_unique().over("vehicle") > 1)
    )


def _by_meter(stays: pl.DataFrame, readings: pl.DataFrame) -> pl.DataFrame:
    """For each stay that two sound readings bear on: whether it `drove`, and the days `stood`.

    The later reading is the last within the stay, or else the first after it.
    """
    pace, seen, driven = pl.col("pace"), pl.col("seen"), pl.col("driven")
    # A reading that was copied from the visit before would add that gap's use to the stay's.
    is_sound = (pl.col("step") / pace).is_between(1 / _CATCHING_UP**2, _CATCHING_UP**2)
    first = stays.join(readings.filter(is_sound.fill_null(True)), ["vehicle", "day"])
    later = readings.select("vehicle", seen="day", then="reading")
    gap, free = seen - _DAY, (seen - _END).clip(0)
    return (
        first.join(later, "vehicle")
        .filter(seen > _DAY)
        .filter((seen <= _END) | (seen == seen.min().over("stay")))
        .with_columns(gain=pl.col("then") - pl.col("reading"))
        .with_columns(driven=pl.col("gain") / pace)
        .filter(driven.is_between(0, _CATCHING_UP * gap))
        .sort("stay", "seen")
        .unique("stay", keep="last")
        .select(
            *("stay", "gain", "seen"),
            drove=driven > _CATCHING_UP * free + _FEWEST_DAYS_DRIVEN,
            stood=pl.when(gap - driven > _TRUE_WAIT * gap).then(gap - driven),
        )
    )


def _by_visits(stays: pl.DataFrame, readings: pl.DataFrame, records: Records) -> pl.DataFrame:
    """For each stay in which its vehicle came again: the `visits`, and the day it `came_again`.

    Orders that are closed with the long one were part of the same stay, and so were those that all
    show one reading.
    """
    came, reading = pl.col("came"), pl.col("reading").drop_nulls()
    visits = (
        records.lines.select(*_SAME, "vehicle", "is_roadside", "date_out")
        .join(stays, "vehicle", "semi")
        .group_by("vehicle", "day")
        .agg(pl.max("is_roadside"), left=pl.min("date_out").cast(pl.Int32), other=pl.min("order"))
        .join(readings.select("vehicle", "day", "reading"), ["vehicle", "day"], "left")
        .rename({"day": "came"})
        .with_columns(rate=(pl.len() / (came.max() - came.min() + 1)).over("vehicle"))
    )
    is_within = (came > _DAY) & (pl.coalesce("left", came) < _END - 1)
    broke_down = (pl.col("is_roadside") & (came > _DAY + _WEEK)).any()
    is_usual = pl.len() >= _USUAL_RATE * (pl.col("rate") * _DAYS).first()
    is_usual &= ((came - _DAY) // _WEEK).n_unique() >= _FEWEST_VISITS
    is_usual &= (reading.len() < 2) | (reading.n_unique() > 1)
    return (
        stays.join(visits, "vehicle")
        .filter(is_within, pl.col("other") != pl.col("order"))
        .group_by("stay")
        .agg(visits=pl.len(), came_again=came.min(), kept_coming=broke_down | is_usual)
    )


def _with_usual_stays(stays: pl.DataFrame, column: str, records: Records) -> pl.DataFrame:
    """Add the `usual` days of the slowest of each order's parts or texts, or else of all orders.

    The long stays are left out of it, since all of them may have been closed late.
    """
    text = pl.col("description") if "description" in records.lines else None
    lines = records.lines.select(
        "order",
        job=pl.when(IS_PART).then("part").otherwise(text),
        days=_BY_DATES if column == "date_out" else _BY_HOURS,
    )
    is_long = pl.col("order").is_in(stays["order"].implode())
    own, others = lines.filter(is_long), lines.filter(~is_long, _DAYS <= _WEEK)
    like = others.join(own, "job", "semi").group_by("job").agg(pl.len(), usual=_DAYS.median())
    slowest = own.join(like.filter(pl.col("len") >= _FEWEST_LIKE), "job")
    return stays.join(slowest.group_by("order").agg(pl.max("usual")), "order", "left").with_columns(
        pl.col("usual").fill_null(others["days"].median() or 0)
    )


def _contradicted_stays(column: str, records: Records) -> pl.DataFrame | None:
    """The meter decides where it can, and the vehicle's other visits elsewhere."""
    if not len(stays := _long_stays(column, records)):
        return None
    # Most long stays are ordinary for their job, and need no further look.
    usual = pl.col("usual")
    stays = _with_usual_stays(stays, column, records)
    if not len(stays := stays.filter(_WEEK + _ORDINARY_RANGE * usual < _DAYS)):
        return None
    readings = _readings(records, stays)
    found = (
        stays.join(_by_meter(stays, readings), "stay", "left")
        .join(_by_visits(stays, readings, records), "stay", "left")
        .filter(pl.coalesce("drove", "kept_coming"))
    )
    kept = pl.coalesce("stood", pl.min_horizontal(usual, pl.col("came_again") - _DAY))
    found = found.with_columns(kept=kept.round(2 if column == "downtime_hours" else 0)).filter(
        _WEEK + pl.col("kept") < _DAYS
    )
    day_out = (_DAY + pl.col("kept")).cast(pl.Int32).cast(pl.Date)
    hours = (24 * pl.col("kept")).round(1)
    return found.with_columns(stands_in=day_out if column == "date_out" else hours)


def _why_not_standing(row: Row) -> Message:
    if row["drove"]:
        return Message(
            "It gives {days:,.0f} days off the road, but the vehicle's meter rose by {gain:,.0f} "
            "in the {gap:,} days after it came in.",
            days=row["days"],
            gain=row["gain"],
            gap=row["seen"] - row["day"],
        )
    return Message.counted(
        "It gives {days:,.0f} days off the road, in which the vehicle needed help {count:,} time.",
        "It gives {days:,.0f} days off the road, in which the vehicle came in {count:,} times.",
        row["visits"],
        days=row["days"],
    )


def _days_kept(row: Row) -> Message:
    return Message.counted(
        "The stay counts as {count:,g} day.", "The stay counts as {count:,g} days.", row["kept"]
    )


STAY_CHECKS = (
    Check(
        "stay",
        "lines",
        "downtime_hours",
        _SAME,
        _hours_beyond_dates,
        lambda row: Message(
            "It gives {given:,.15g} hours off the road, which its dates in and out leave no room "
            "for.",
            given=row["given"],
        ),
    ),
    *(
        Check(
            "stay",
            "lines",
            column,
            _SAME,
            partial(_contradicted_stays, column),
            _why_not_standing,
            _days_kept,
        )
        for column in ("downtime_hours", "date_out")
    ),
)
