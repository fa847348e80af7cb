"""The fleet's meter readings, with entry errors repaired."""

import numpy as np
import polars as pl

from analytics.usage.readings import BURST, SLACK_DAYS, is_plausible, repair_readings
from transforms.cleaning.settings import UsageSettings

_GAIN = pl.col("reading").diff().over("vehicle")
_DAYS = pl.col("day").diff().over("vehicle")


def clean_readings(
    lines: pl.DataFrame, vehicles: pl.DataFrame, usage: UsageSettings
) -> pl.DataFrame:
    """One row per vehicle, day and reading, with its `repaired` value and any outlier's `cause`."""
    meter = pl.col(usage.meter) if usage.meter else pl.lit(None, pl.Float64)
    readings = (
        lines.select("vehicle", "vehicle_id", "date_in", "day", "file", "line", reading=meter)
        .filter(pl.col("reading") > 0)  # a zero is a field left blank
        .sort("vehicle", "day", "reading", "file", "line")
        .unique(["vehicle", "day", "reading"], keep="first", maintain_order=True)
        .with_columns(gain=_GAIN, days=_DAYS)
    )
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
