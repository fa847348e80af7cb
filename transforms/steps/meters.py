"""The step that says which meter each part's life follows, where the exports have several."""

from collections.abc import Mapping

import polars as pl

from analytics.usage.meters import Meters
from transforms.base.messages import Message, notice
from transforms.cleaning.readings import clean_readings
from transforms.cleaning.settings import Unit, UsageSettings
from transforms.cleaning.vehicles import measure_usage
from transforms.life_models.meters import compare_meters
from transforms.steps.graph import StepResult
from transforms.steps.reader import WarehouseReader
from transforms.steps.rules import Rules
from transforms.warehouse.results import Row


def compare_all_meters(
    reader: WarehouseReader,
    vehicles: pl.DataFrame,
    lifetimes: Mapping[str, pl.DataFrame],
    rules: Rules,
) -> StepResult:
    """Compare the meters on each part's lives. The plans allow for them as factors."""
    usage, cleaning = rules.usage, rules.cleaning
    units: tuple[Unit, ...] = (usage.distance_unit, "hours", "litres")
    filled = reader.filled_meters()
    exported = [unit for unit in units if UsageSettings(unit=unit).meter in filled]
    if len(exported) < 2:
        return StepResult({})
    meters, read = {}, set(vehicles["vehicle"])
    for unit in exported:
        if found := _meters(
            reader, vehicles, usage if unit == usage.unit else UsageSettings(unit=unit)
        ):
            meters[str(unit)], read = found[0], read & found[1]
    rows, notices = [], []
    for code, lives in lifetimes.items():
        own = compare_meters(
            code, lives.filter(pl.col("vehicle").is_in(read)), meters, cleaning.comeback_days
        )
        rows += own
        notices += [notice("life", "info", _verdict(own, usage.unit), code)] if own else []
    return StepResult({"life_meters": rows, "notices": notices})


def _meters(
    reader: WarehouseReader, vehicles: pl.DataFrame, usage: UsageSettings
) -> tuple[Meters, set[int]] | None:
    """One meter of every vehicle, and the vehicles on which it was read at least twice."""
    lines = (
        reader.lines(usage.meter)
        .join(vehicles.select("vehicle_id", "vehicle"), on="vehicle_id")
        .with_columns(day=pl.col("date_in").cast(pl.Int32))
        .filter(pl.col("date_in") <= reader.measured_to)
    )
    readings = clean_readings(lines, vehicles, usage)
    measured = measure_usage(vehicles, readings, in_days=False)
    twice = readings.filter(pl.col("day").n_unique().over("vehicle") > 1)["vehicle"]
    return (measured[1], set(twice.unique())) if measured else None


def _verdict(rows: list[Row], unit: str) -> Message:
    names = {
        "km": Message("distance"),
        "mi": Message("distance"),
        "hours": Message("engine hours"),
        "litres": Message("fuel used"),
        "days": Message("time"),
    }
    best = next(row["unit"] for row in rows if row["best"])
    if any(row["unit"] == unit and row["ruled_out"] for row in rows):
        return Message(
            "Its life follows {best} clearly better than {used}.",
            best=names[best],
            used=names[unit],
        )
    if sum(not row["ruled_out"] for row in rows) == 1:
        return Message("Its life follows {best} better than any other measure.", best=names[best])
    return Message("Its life follows {best} best, but not by a clear margin.", best=names[best])
