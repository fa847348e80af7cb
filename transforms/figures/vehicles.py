"""Checks of a vehicle's dates and age, which decide its first parts' lives and its cost by age."""

from datetime import date
from functools import partial

import polars as pl

from analytics.numerics.year import LAST_YEAR_DAYS
from transforms.base.messages import Message
from transforms.figures.check import Check
from transforms.figures.records import Records
from transforms.warehouse.results import Row
from transforms.warehouse.tables.figures import Scope

# Nothing in a working fleet is older. A mistyped century and a spreadsheet's day zero are.
_EARLIEST, _OLDEST_YEARS = date(1930, 1, 1), 90
# A vehicle is prepared for delivery, and may wait for a buyer, before it enters service. Such work
# begins at most this long before.
_DAYS_BEFORE_SERVICE = 2 * LAST_YEAR_DAYS
_NO_DATE = pl.lit(None, pl.Date)


def _odd_entries(scope: Scope, records: Records) -> pl.DataFrame:
    entered = pl.col("in_service_date")
    first = records.lines.group_by("vehicle").agg(first_visit=pl.min("date_in"))
    is_late = (entered - pl.col("first_visit")).dt.total_days() > _DAYS_BEFORE_SERVICE
    dates = records.of(scope).select("vehicle", entered).unique().join(first, "vehicle", "left")
    return dates.filter((entered < _EARLIEST) | is_late).with_columns(stands_in=_NO_DATE)


def _odd_retirements(records: Records) -> pl.DataFrame:
    is_early = pl.col("retired_date") < pl.max_horizontal("in_service_date", _EARLIEST)
    return records.register.filter(is_early).with_columns(stands_in=_NO_DATE)


def _odd_ages(records: Records) -> pl.DataFrame:
    found = records.lines.filter(pl.col("vehicle_age") > _OLDEST_YEARS)
    return found.select("vehicle", "vehicle_age", stands_in=pl.lit(None, pl.Float64))


def _why_entry(row: Row) -> Message:
    if row["given"] < _EARLIEST:
        return Message("It cannot have entered service as early as {given}.", given=row["given"])
    return Message(
        "It enters service on {given}, years after its first order, of {first}.",
        given=row["given"],
        first=row["first_visit"],
    )


_SCOPES: tuple[Scope, ...] = ("register", "lines")
VEHICLE_CHECKS = (
    *(
        Check(
            "age", scope, "in_service_date", ("vehicle",), partial(_odd_entries, scope), _why_entry
        )
        for scope in _SCOPES
    ),
    Check(
        "age",
        "register",
        "retired_date",
        ("vehicle",),
        _odd_retirements,
        lambda row: Message(
            "It leaves the fleet on {given}, before it can have joined it.", given=row["given"]
        ),
    ),
    Check(
        "age",
        "lines",
        "vehicle_age",
        ("vehicle",),
        _odd_ages,
        lambda row: Message("It cannot be {given:.15g} years old.", given=row["given"]),
    ),
)
