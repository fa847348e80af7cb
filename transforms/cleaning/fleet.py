"""The cleaned fleet as of one date."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from analytics.usage.meters import Meters
from transforms.cleaning.funnel import funnel
from transforms.cleaning.parts import describe_parts, drop_cheap_parts, identify_parts
from transforms.cleaning.period import covered_period
from transforms.cleaning.readings import clean_readings
from transforms.cleaning.settings import CleaningSettings, UsageSettings
from transforms.cleaning.vehicles import list_vehicles, measure_usage
from transforms.messages import Message, notice
from transforms.reading.text import fold_expr
from transforms.warehouse.results import Results

_EPOCH = date(1970, 1, 1)


@dataclass(frozen=True)
class Fleet:
    data_from: date
    as_of: date
    lines: pl.DataFrame
    """Every line of the period, cheap parts and bare readings too."""
    replacements: pl.DataFrame
    """The lines of parts worth analysing. A `comeback` repeats a repair of a few days before."""
    parts: pl.DataFrame
    vehicles: pl.DataFrame
    readings: pl.DataFrame
    meters: Meters | None
    """None when usage cannot be measured."""
    results: Results

    @property
    def running(self) -> pl.DataFrame:
        return self.vehicles.filter(pl.col("state") == "running")


def day_number(day: date) -> int:
    return (day - _EPOCH).days


def clean_fleet(
    loaded: pl.DataFrame,
    register: pl.DataFrame,
    as_of: date,
    usage: UsageSettings,
    settings: CleaningSettings,
) -> Fleet:
    """Clean with only what was known on `as_of`. At least one line must be that old."""
    loaded = identify_parts(loaded).with_columns(day=pl.col("date_in").cast(pl.Int32))
    lines = loaded.filter(pl.col("date_in") <= as_of)
    data_from, _ = covered_period(lines["date_in"])
    lines = lines.filter(pl.col("date_in") >= data_from).with_columns(
        date_out=pl.when(pl.col("date_out") <= as_of).then("date_out")
    )
    vehicles = list_vehicles(lines, register, day_number(data_from), day_number(as_of))
    lines = lines.join(vehicles.select("vehicle_id", "vehicle"), on="vehicle_id")
    readings = clean_readings(lines, vehicles, usage)
    measured = measure_usage(vehicles, readings, in_days=usage.meter is None)
    vehicles, meters = measured or (vehicles, None)

    with_part = lines.drop_nulls("part_code")
    replacements = _mark_comebacks(drop_cheap_parts(with_part, settings), settings.comeback_days)
    parts = describe_parts(replacements, settings)
    outliers = readings.drop_nulls("cause")
    stages = {
        "loaded": loaded,
        "after_as_of": lines,
        "no_part": with_part,
        "cheap_parts": replacements,
        "comebacks": replacements.filter(~pl.col("comeback")),
    }
    results: Results = {
        "funnel": funnel(stages),
        "parts": parts,
        "odometer_outliers": outliers.drop("vehicle", "day"),
        "notices": _notices(usage, meters is not None, len(outliers), register.is_empty()),
    }
    return Fleet(data_from, as_of, lines, replacements, parts, vehicles, readings, meters, results)


def _mark_comebacks(replacements: pl.DataFrame, comeback_days: int) -> pl.DataFrame:
    place = ("vehicle", "part_code", fold_expr(pl.col("position")))
    since = pl.col("day").diff().over(place)
    return replacements.sort("day", "vehicle", "part_code").with_columns(
        comeback=since.is_between(1, comeback_days).fill_null(False)
    )


def _notices(
    usage: UsageSettings, measured: bool, outliers: int, no_register: bool
) -> list[dict[str, object]]:
    notices = []
    if not measured:
        message = Message(
            "Lives, policies and plans are left out: the exports have too few {column} readings. "
            'To count lives in days, set usage.unit = "days".',
            column=usage.meter,
        )
        notices.append(notice("cleaning", "warning", message))
    if outliers:
        message = Message(
            "{count} meter readings contradicted their vehicle's other readings and were replaced "
            "by estimates from those. No replacement was lost.",
            count=outliers,
        )
        notices.append(notice("cleaning", "info", message))
    if no_register:
        message = Message(
            "There is no fleet register, so vehicles that never visited are not counted. If there "
            "are many, lives read too short."
        )
        notices.append(notice("cleaning", "info", message))
    return notices
