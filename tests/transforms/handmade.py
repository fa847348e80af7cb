"""Small fleets whose every figure can be worked out on paper: all vehicles run 100 km a day."""

from datetime import date, timedelta

import polars as pl

from transforms.cleaning.fleet import clean_fleet
from transforms.cleaning.lines import compact
from transforms.cleaning.settings import CleaningSettings, UsageSettings
from transforms.warehouse.database import connect

START = date(2023, 1, 1)
_EMPTY = connect()


def day(number):
    return START + timedelta(number)


def line(vehicle, on, part=None, start_km=500_000, **more):
    return {
        "source": "service",
        "vehicle_id": vehicle,
        "date_in": day(on),
        "odometer": start_km + 100.0 * on,
        "part_code": part,
        "job_type": "failure",
        **more,
    }


def visits(vehicle, until=1000, **more):
    return [line(vehicle, on, **more) for on in range(0, until + 1, 50)]


def fleet_of(lines, register=(), as_of=1000, unit="km"):
    return clean_fleet(
        compact(pl.DataFrame(lines, schema=_EMPTY.sql("FROM core.work_order_lines").pl().schema)),
        pl.DataFrame(list(register), schema=_EMPTY.sql("FROM core.vehicles").pl().schema),
        day(as_of),
        UsageSettings(unit=unit),
        CleaningSettings(),
    )
