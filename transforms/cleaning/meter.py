"""Whether the exports' meter can be believed, and what lives are counted in if it cannot."""

from dataclasses import dataclass

import polars as pl

from transforms.base.messages import Message, notice
from transforms.cleaning.settings import UsageSettings
from transforms.warehouse.results import Row

# Typing errors contradict 1 to 5% of a meter's steps, and random numbers half of them or more.
_NOISY_SHARE, _FEWEST_STEPS = 0.3, 20
# With readings on fewer of the vehicles, most lives would be measured by other vehicles' use.
_FEWEST_READ = 0.25
# A working vehicle's meter moves within this time.
_STILL_DAYS = 60


@dataclass(frozen=True)
class Meter:
    usage: UsageSettings
    """The settings to go by."""
    notices: list[Row]


def settle_meter(readings: pl.DataFrame, usage: UsageSettings, *, is_chosen: bool) -> Meter:
    """Count in days where the meter is absent or mostly noise, unless its unit `is_chosen`.

    `readings` has each `vehicle_id` and `date_in`, with the meter's highest `reading` or null.
    """
    if not usage.meter or not (fault := _fault(readings, usage)):
        return Meter(usage, [])
    message = Message("{text} Lives and intervals are therefore counted in days.", text=fault)
    if is_chosen:
        message = Message(
            "{text} The settings count lives by it all the same, so do not rely on them. To count "
            'in days, set usage.unit = "days".',
            text=fault,
        )
    return Meter(
        usage if is_chosen else UsageSettings(unit="days"), [notice("records", "warning", message)]
    )


def _fault(readings: pl.DataFrame, usage: UsageSettings) -> Message | None:
    read = readings.drop_nulls().sort("vehicle_id", "date_in")
    share = read["vehicle_id"].n_unique() / max(readings["vehicle_id"].n_unique(), 1)
    if not share:
        return Message("The exports have no {column} readings.", column=usage.meter)
    if share < _FEWEST_READ:
        return Message(
            "The exports give {column} readings for {percent}% of the vehicles.",
            column=usage.meter,
            percent=round(100 * share),
        )
    spans = read.group_by("vehicle_id").agg(
        days=(pl.max("date_in") - pl.min("date_in")).dt.total_days(),
        is_still=pl.col("reading").n_unique() == 1,
    )
    still = spans.filter(pl.col("days") > _STILL_DAYS)["is_still"]
    if 2 * still.sum() > len(still):
        return Message(
            "On {percent}% of the vehicles, every order has the same {column} reading. It is "
            "probably today's: export the reading at each visit.",
            column=usage.meter,
            percent=round(100 * still.sum() / len(still)),
        )
    gain, days = pl.col("reading").diff(), pl.col("date_in").diff().dt.total_days()
    is_wrong = (gain < -usage.daily_limit) | (gain > usage.daily_limit * (days + 1))
    is_wrong |= (gain <= 0) & (days > _STILL_DAYS)
    steps = read.select(is_wrong.over("vehicle_id")).to_series().drop_nulls()
    if len(steps) < _FEWEST_STEPS or steps.sum() < _NOISY_SHARE * len(steps):
        return None
    return Message(
        "The {column} readings are mostly noise: {percent}% contradict the one before.",
        column=usage.meter,
        percent=round(100 * steps.sum() / len(steps)),
    )
