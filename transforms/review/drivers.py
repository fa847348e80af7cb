"""What moves every headline at once: the number of vehicles, their use, and prices."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from analytics.numerics.year import LAST_YEAR_DAYS
from analytics.surveillance.usual_range import UsualRange, usual_logs
from analytics.usage.monthly_use import monthly_intensity
from transforms.cleaning.fleet import Fleet

# A smaller change in the fleet's size or in prices is no news, and the price index takes the same
# for its least jump. Use swings by more with the seasons: 15% on our simulators.
_LEAST_STEP, _LEAST_USE = 0.1, 0.2
# A driver may be named for a headline's change once it has come this share of the way to its limit.
_MOVED = 0.5
# So many pairs of readings give each month's use to about 1%. A larger fleet is sampled.
_ENOUGH_READINGS = 20_000


@dataclass(frozen=True)
class Driver:
    """By month."""

    measure: str
    cause: str
    value: np.ndarray
    usual: UsualRange

    @property
    def foreseen(self) -> np.ndarray:
        """What the earlier months led to, or the value itself where they are too few."""
        return np.where(np.isnan(self.usual.centre), self.value, self.usual.centre)

    @property
    def has_moved(self) -> np.ndarray:
        limit = np.where(self.value > self.usual.centre, self.usual.high, self.usual.low)
        off, most = (np.abs(np.log(own / self.usual.centre)) for own in (self.value, limit))
        return np.asarray(off >= _MOVED * most)


def drivers_of(
    fleet: Fleet, edges: np.ndarray, is_whole: np.ndarray, *, has_meter: bool
) -> list[Driver]:
    """For the months between the `edges`. Use needs a meter, and prices an index."""
    found = [_vehicles(fleet, edges)]
    if has_meter and fleet.meters:
        found.append(_use(fleet, edges, is_whole))
    if fleet.level.basis != "none":
        logs = fleet.level.log_index[-len(is_whole) :]
        found.append(_by_steps("price_index", "prices", np.exp(logs), np.diff(logs)))
    return found


def _by_steps(measure: str, cause: str, value: np.ndarray, steps: np.ndarray) -> Driver:
    """For a level that stays where a step has left it. The `steps` are in logarithms.

    The range takes in a standstill, so that a steady rise which stops is not told as a fall.
    """
    steps = np.append(np.nan, steps)
    usual, before = usual_logs(steps, _LEAST_STEP), value * np.exp(-steps)
    low, high = usual.low.clip(max=-_LEAST_STEP), usual.high.clip(min=_LEAST_STEP)
    ends = (before * np.exp(step) for step in (usual.centre, low, high))
    return Driver(measure, cause, value, UsualRange(*ends))


def _vehicles(fleet: Fleet, edges: np.ndarray) -> Driver:
    """The mean number in each month.

    Only a date in the register makes a step down. A vehicle that falls silent leaves the count too,
    but its dealer's orders may merely be missing, and the day on which it left is a guess.
    """
    joined = pl.max_horizontal("recorded_from", pl.when("new").then("in_service"))
    gone, sold = pl.col("state") != "running", pl.col("state") == "retired"
    first, *lasts = fleet.vehicles.select(
        joined,
        *(
            pl.when(has_left).then("watch_to").otherwise(2**30).clip(joined).alias(str(at))
            for at, has_left in enumerate((gone, sold))
        ),
    )
    days = np.arange(edges[0], edges[-1])
    # The days of the first month that come before the records count as their first day.
    days = days.clip(first.to_numpy().min())
    come = np.searchsorted(np.sort(first), days, "right")
    count, dated = (
        np.add.reduceat(come - np.searchsorted(np.sort(last), days), edges[:-1] - edges[0])
        / np.diff(edges)
        for last in lasts
    )
    count = count.clip(0.1)
    before = (count[1:] - np.diff(dated)).clip(0.1)
    return _by_steps("vehicles", "vehicles", count, np.log(count[1:] / before))


def _use(fleet: Fleet, edges: np.ndarray, is_whole: np.ndarray) -> Driver:
    """A vehicle's mean use in a day."""
    every = len(fleet.readings) // _ENOUGH_READINGS + 1
    pairs = (
        fleet.readings.filter(
            pl.col("vehicle") % every == 0, pl.col("cause").fill_null("meter_swap") == "meter_swap"
        )
        .select(
            "vehicle",
            start=pl.col("day").shift(),
            end="day",
            gain=pl.col("repaired").diff(),
            is_pair=pl.col("vehicle").diff() == 0,
        )
        .filter("is_pair", pl.col("start") >= edges[0])
        .filter((pl.col("end") - pl.col("start")).is_between(1, LAST_YEAR_DAYS))
        .join(fleet.vehicles.select("vehicle", "daily_usage"), "vehicle", maintain_order="left")
        .filter(pl.col("daily_usage") > 0)
        .select(pl.col("start", "end") + 0.5, gain=pl.col("gain") / pl.col("daily_usage"))
    )
    start, end, gain = (column.to_numpy() for column in pairs)
    found = monthly_intensity(start, end, gain, edges)
    value = found.value.clip(0.05) * (fleet.vehicles["daily_usage"].to_numpy().mean() or 1)
    usual = usual_logs(np.where(is_whole, np.log(value), np.nan), _LEAST_USE, found.error)
    ends = map(np.exp, (usual.centre, usual.low, usual.high))
    return Driver("daily_use", "use", value, UsualRange(*ends))
