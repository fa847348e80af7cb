"""The fleet's meter readings, with entry errors repaired."""

import numpy as np
import polars as pl

from analytics.usage.meters import Meters
from analytics.usage.readings import BURST, SLACK_DAYS, is_plausible, repair_readings
from transforms.cleaning.settings import UsageSettings

# A vehicle that averaged this share of its usual pace over a repeated reading did not stand still.
_KEPT_PACE = 0.7
_GAIN = pl.col("reading").diff().over("vehicle")
_DAYS = pl.col("day").diff().over("vehicle")


def clean_readings(
    lines: pl.DataFrame, vehicles: pl.DataFrame, usage: UsageSettings
) -> pl.DataFrame:
    """One row per vehicle, day and reading, with its `repaired` value and any outlier's `cause`."""
    meter = pl.col(usage.meter) if usage.meter else pl.lit(None, pl.Float64)
    for_part = pl.col("part_code").is_not_null() | pl.col("part_name").is_not_null()
    readings = (
        lines.select(
            "vehicle",
            "vehicle_id",
            "date_in",
            "day",
            "file",
            "line",
            reading=meter,
            for_part=for_part,
        )
        .filter(pl.col("reading") > 0)  # a zero is a field left blank
        .sort("vehicle", "day", "reading", "file", "line")
        .unique(["vehicle", "day", "reading"], keep="first", maintain_order=True)
    )
    copied = _copied_forward(readings)
    readings = readings.drop("for_part")
    repaired = _repair(readings.filter(~copied), vehicles, usage)
    return _fill_in(readings.filter(copied), repaired) if copied.any() else repaired


def _copied_forward(readings: pl.DataFrame) -> pl.Series:
    """Which readings repeat one of weeks before, although the vehicle did not stand still."""
    first_day = pl.col("day").min().over("vehicle", "reading")
    repeat = readings.select(pl.col("day") - first_day > SLACK_DAYS).to_series()
    if not repeat.any():
        return repeat
    fresh = pl.when(~pl.col("repeat"))
    day, reading = fresh.then("day"), fresh.then("reading")
    gain, days = (column - column.forward_fill().shift() for column in (reading, day))
    usual = (gain / days).filter(days > 0, gain > 0).median().over("vehicle")
    next_day, next_reading = (column.backward_fill().over("vehicle") for column in (day, reading))
    kept_pace = (next_reading - pl.col("reading")) / (next_day - first_day) >= _KEPT_PACE * usual
    overtaken = reading.forward_fill().over("vehicle") > pl.col("reading")
    # With no later reading to judge by, a vehicle that needs parts is taken to be in use.
    in_use = next_day.is_null() & pl.col("for_part")
    stale = pl.col("repeat") & (overtaken | kept_pace | in_use).fill_null(False)
    return readings.with_columns(repeat=repeat).select(stale).to_series()


def _fill_in(copied: pl.DataFrame, sound: pl.DataFrame) -> pl.DataFrame:
    """All the readings, with an estimate from the vehicle's sound ones for each that was copied."""
    points = sound.group_by("vehicle", "day").agg(pl.col("repaired").max()).sort("vehicle", "day")
    rate = (pl.col("repaired").last() - pl.col("repaired").first()) / (
        pl.col("day").last() - pl.col("day").first()
    )
    rates = points.group_by("vehicle", maintain_order=True).agg(rate=rate.fill_nan(None))
    rates = rates.with_columns(pl.col("rate").fill_null(pl.col("rate").median()).fill_null(0))
    numbers, copies = (
        np.searchsorted(rates["vehicle"], frame["vehicle"]) for frame in (points, copied)
    )
    meters = Meters.from_readings(
        numbers, points["day"].to_numpy(), points["repaired"].to_numpy(), rates["rate"].to_numpy()
    )
    estimates = meters.at(copies, copied["day"].to_numpy())
    copied = copied.with_columns(repaired=estimates, cause=pl.lit("copied_forward"))
    return pl.concat([sound, copied]).sort("vehicle", "day", "reading")


def _repair(readings: pl.DataFrame, vehicles: pl.DataFrame, usage: UsageSettings) -> pl.DataFrame:
    readings = readings.with_columns(gain=_GAIN, days=_DAYS)
    pace = (pl.col("gain") / pl.col("days")).filter((pl.col("days") > 0) & (pl.col("gain") > 0))
    fleet_rate = readings.select(pace.median()).item() or usage.daily_limit / BURST
    own_rate = pl.when(pace.len() >= 3).then(pace.median()).over("vehicle")
    rates = readings.select(pl.max_horizontal(own_rate, fleet_rate)).to_series().to_numpy()

    vehicle, day, reading = (readings[name].to_numpy() for name in ("vehicle", "day", "reading"))
    gain, days = (readings[name].fill_null(0).to_numpy() for name in ("gain", "days"))
    in_service = vehicles["in_service"].cast(pl.Float64).to_numpy()
    repaired = reading.copy()
    causes: list[str | None] = [None] * len(readings)
    for doubted in np.unique(vehicle[~is_plausible(days, gain, rates, usage.daily_limit)]):
        start, end = (int(at) for at in np.searchsorted(vehicle, [doubted, doubted + 1]))
        repair = repair_readings(
            day[start:end], reading[start:end], rates[start], usage.daily_limit, in_service[doubted]
        )
        repaired[start:end] = repair.values
        for index, cause in repair.causes.items():
            causes[start + index] = cause

    # A vehicle's only reading can be judged by nothing but the vehicle's age.
    age = day - in_service[vehicle] + SLACK_DAYS
    alone = np.bincount(vehicle, minlength=len(vehicles))[vehicle] == 1
    for lone in np.flatnonzero(alone & (age > 2 * SLACK_DAYS) & (reading > 6 * rates * age)):
        repaired[lone], causes[lone] = fleet_rate * age[lone], "impossible_distance"
    return readings.drop("gain", "days").with_columns(
        repaired=pl.Series(repaired, dtype=pl.Float64), cause=pl.Series(causes, dtype=pl.String)
    )
