"""Vehicles that are in no register, or that continue the odometer of one that fell silent."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date

import numpy as np
import polars as pl

from analytics.numerics.year import LAST_YEAR_DAYS
from analytics.usage.continuation import LastSeen, former_chances
from transforms.base.messages import Message
from transforms.base.months import day_number
from transforms.export_changes.change import Change, Remedy, correction, toml
from transforms.warehouse.database import Connection
from transforms.warehouse.results import Row

# A register that lacks more of the vehicles than this is of a part of the fleet only.
_WHOLE_REGISTER = 0.8
# The chance that a newcomer is an old vehicle renamed, before its odometer is looked at.
_PRIOR_UNREGISTERED, _PRIOR_OTHERWISE = 0.3, 0.02
# Two vehicles of one fleet seldom share their day of entering service.
_SAME_BIRTHDAY = 30
# Each search goes through the whole fleet, so only the latest newcomers get one.
_MOST_SEARCHED = 1000
_LIKELY = 0.5
_VEHICLES = """
WITH visits AS (
    SELECT vehicle_id, date_in - DATE '1970-01-01' AS day, max(nullif(odometer, 0)) AS reading,
        min(file) AS file, min(source) AS source
    FROM {lines} GROUP BY ALL
), seen AS (
    SELECT vehicle_id, count(*) AS visits, min(day) AS first_day, max(day) AS last_day,
        arg_min(file, day) AS file, arg_min(source, day) AS source,
        list(day ORDER BY day) FILTER (reading > 0) AS days,
        list(reading ORDER BY day) FILTER (reading > 0) AS readings
    FROM visits GROUP BY 1
)
SELECT seen.* EXCLUDE (days, readings), known.vehicle_type, known.in_service_date,
    listed.file_id AS register, days[1] AS start, readings[1] AS first_reading,
    days[-2] AS before, readings[-2] AS reading_before, days[-1] AS day, readings[-1] AS reading
FROM seen JOIN mart.dim_vehicles AS known USING (vehicle_id)
LEFT JOIN core.vehicles AS listed USING (vehicle_id) ORDER BY first_day DESC, vehicle_id
"""


def vehicle_changes(
    connection: Connection, lines: str, today: date, apart: Collection[str]
) -> Iterator[Change]:
    """About the vehicles that first came in the last year. `lines` is SQL for those to look at."""
    fleet = connection.sql(_VEHICLES.format(lines=lines)).pl()
    is_recent = pl.col("first_day") > day_number(today) - LAST_YEAR_DAYS
    has_register = fleet["register"].count() >= _WHOLE_REGISTER * len(fleet)
    paced = fleet.filter(pl.col("reading") > pl.col("first_reading"), pl.col("visits") > 2)
    last_seen, others = _last_seen(paced), {name: paced[name] for name in paced.columns}
    for at, new in enumerate(fleet.filter(is_recent).iter_rows(named=True)):
        is_missing = has_register and new["register"] is None
        former = None
        if (
            at < _MOST_SEARCHED
            and len(paced)
            and new["first_reading"]
            and new["vehicle_id"] not in apart
        ):
            prior = _prior(new, others, _PRIOR_UNREGISTERED if is_missing else _PRIOR_OTHERWISE)
            first = new["start"], new["first_reading"]
            chances = former_chances(last_seen, *first, day_number(today), prior)
            if chances.max() >= _LIKELY:
                former = paced["vehicle_id"][int(chances.argmax())]
        if former or is_missing:
            yield _change(new, former)


def _last_seen(paced: pl.DataFrame) -> LastSeen:
    day, reading, start, first = map(pl.col, ("day", "reading", "start", "first_reading"))
    earlier_pace = (pl.col("reading_before") - first) / (pl.col("before") - start)
    miss = (reading - pl.col("reading_before")) / (earlier_pace * (day - pl.col("before"))) - 1
    columns = paced.select(
        day,
        reading,
        pace=(reading - first) / (day - start),
        visit_rate=(pl.col("visits") - 1) / (pl.col("last_day") - pl.col("first_day")),
    )
    # The median of a t distribution's size, with three degrees of freedom, is 0.77 of its scale.
    error = paced.select(miss.abs().fill_nan(None).median() / 0.77).item()
    return LastSeen(**{column.name: column.to_numpy() for column in columns}, error=error or 0)


def _prior(new: Row, others: Mapping[str, pl.Series], chance: float) -> np.ndarray:
    """The chance that each of the others is the new vehicle, before their odometers are compared.

    It is zero for one that has come since, is of another type, or is in the same register.
    """

    def same(name: str, if_unknown: float, weight: float = 1) -> np.ndarray | float:
        if new[name] is None:
            return if_unknown
        return np.nan_to_num(
            (others[name] == new[name]).cast(float).to_numpy() * weight, nan=if_unknown
        )

    has_left = others["last_day"].to_numpy() < new["first_day"]
    possible = has_left * same("vehicle_type", 1) * (1 - same("register", 0))
    return possible * same("in_service_date", 1, _SAME_BIRTHDAY) * chance / len(has_left)


def _change(new: Row, former: str | None) -> Change:
    name, file = new["vehicle_id"], new["file"]
    message = Message(
        "{vehicle}, first seen in {file}, is in no register.", vehicle=name, file=file
    )
    remedy = Remedy("Add it to the register or, if it has been renamed, under [same_vehicle].")
    if former:
        message = Message(
            "{vehicle}, first seen in {file}, continues the odometer of {former}, which has not "
            "come since. They are probably one vehicle.",
            vehicle=name,
            file=file,
            former=former,
        )
        remedy = correction("[same_vehicle]", f"{toml(former)} = {toml(name)}")
    return Change("vehicle", name, file, new["source"], message, remedy, identity=(former,))
