"""Holding a life model against the fleet's own record, before any advice rests on it."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from analytics.life.distributions import Life
from analytics.life.fitting.diagnostics import Goodness
from analytics.life.record import MATTERS as MATTERS
from analytics.life.record import WIDEST_RANGE as WIDEST_RANGE
from analytics.life.record import (
    days_covered,
    failures_between,
    is_near,
    misses_range,
    overstates,
    renewals_in,
    understates,
)
from analytics.life.record import is_undetermined as is_undetermined
from transforms.base.messages import Message
from transforms.base.months import DAYS_PER_YEAR
from transforms.life_models.observations import FIRST, REPLACED
from transforms.warehouse.results import Row

# A fit that misplaces fewer of the failures than this moves no advice, however sure the misfit is.
WORST_GAP = 0.05
# A part that fails this often in a year is in steady use. Its year's count is then known to a
# third.
STEADY_FAILURES = 10


@dataclass(frozen=True)
class Record:
    """A segment's last watched year. Counts are of places that were renewed."""

    failures: float
    replacements: float
    """For any reason, comebacks included."""
    years: float
    """How much of that year was watched."""
    implied: float
    """The failures that the model implies for the same time."""
    compared: tuple[float, float]
    """The least and the most that the record shows of those."""
    long_run: float
    """The failures that the same use would bring in the long run, if run to failure."""
    assumed_planned: bool = False
    """Whether most of its replacements count as planned only by their rhythm."""
    parts_per_failure: float | None = None
    """The parts that are used for each failure of the model; None without a failure."""
    shift: float = 1.0
    """How many times as long today's parts last as those that failed in that year."""

    @property
    def yearly_failures(self) -> float:
        return self.failures / self.years

    @property
    def is_steady(self) -> bool:
        """Whether the part fails too often to be said to fail seldom."""
        return self.yearly_failures >= STEADY_FAILURES


def read_record(rows: pl.DataFrame, life: Life, hidden: int, *, by_renewal: bool) -> Record:
    """Count the last year's failures, and work out those that the life implies.

    `rows` have the number of `places` that each replacement renewed and what each vehicle
    `stands_for`. `by_renewal` implies failures from the vehicles' use alone, which holds for parts
    that run to failure. Otherwise they come from the known ages of the parts.
    """
    recent = rows.filter("recent")
    failures = recent.filter(ending="failure")["places" if hidden > 1 else "fitted"].sum()
    replacements = recent.filter(REPLACED)["places"].sum()
    if by_renewal:
        implied, compared = hidden * _renewals(rows, life), (failures, replacements)
    else:
        aged = rows.filter(~FIRST, pl.col("life") > pl.col("entry"))
        end = aged["life"].to_numpy()
        start = np.maximum(end - aged["recent_use"].to_numpy(), aged["entry"].to_numpy())
        implied = failures_between(life, start, end)
        compared = (len(aged.filter("recent", ending="failure")),) * 2
    use = float(rows["recent_use"].to_numpy() @ rows["stands_for"].to_numpy())
    counts = float(failures), float(replacements), _years(recent)
    return Record(
        *counts,
        implied,
        (float(compared[0]), float(compared[1])),
        hidden * use / life.mean(),
        2 * len(recent.filter("assumed")) > len(recent.filter(REPLACED)),
        _parts_per_failure(rows, life, hidden),
    )


def contradiction(
    record: Record, goodness: Goodness | None, *, undetermined: bool
) -> Message | None:
    """Why no advice may rest on the model, with what would mend it; None if it may."""
    least, most = record.compared
    counts = {"implied": round(record.implied), "seen": round(least)}
    if overstates(record.implied, most):
        return Message(
            "The model implies {implied:,} failures in the last 12 months, and the records show "
            "{seen:,}. Send any missing exports, or say under [parts] which vehicles have it.",
            **counts,
        )
    if understates(record.implied, least):
        return Message(
            "The model implies {implied:,} failures in the last 12 months, and the records show "
            "{seen:,}. Look for a bad batch, or say under [parts] how many a vehicle has.",
            **counts,
        )
    if record.assumed_planned and record.long_run > MATTERS * record.failures:
        return Message(
            "Its workshop replacements look like routine work, and only {seen:,} in the last 12 "
            "months were surely failures. Export the job type, or set at_services under [parts].",
            seen=round(record.failures),
        )
    if goodness and goodness.is_bad and goodness.gap > WORST_GAP:
        return Message(
            "No life model fits: the best puts {percent}% of the failures at the wrong age. Check "
            "that planned work is marked as such, and that the code stands for one part.",
            percent=round(100 * goodness.gap),
        )
    borne_out = is_near(record.long_run, record.failures)
    if undetermined and record.is_steady and not borne_out:
        return Message(
            "It fails about {count:,} times a year, but the records do not show how long one "
            "lasts. The vehicles' in-service dates, or a longer history, would.",
            count=round(record.yearly_failures),
        )
    return None


def backtest_contradiction(backtest: Row | None) -> Message | None:
    """The same from a row of mart.backtest, if the count lay well outside the forecast's range."""
    if backtest is None:
        return None
    actual = backtest["actual"]
    # Planned work that nobody could foresee, such as the lists', avoids up to one failure each.
    least = backtest["low"] - (backtest.get("added_planned") or 0)
    if misses_range(least, backtest["high"], actual):
        return Message(
            "Six months ago the model forecast {forecast:,} failures, and {actual:,} followed. "
            "Find what changed: the part, the vehicles' work, or what the exports hold.",
            forecast=round(backtest["forecast"]),
            actual=actual,
        )
    return None


def _parts_per_failure(rows: pl.DataFrame, life: Life, hidden: int) -> float | None:
    """What the latest failures took, with their comebacks.

    The model's own failures inside the comeback window are among those comebacks. And a fault that
    waits for an inspection keeps its place that much longer, so fewer parts are used.
    """
    failed = rows.filter(ending="failure")
    failed = failed.filter(pl.col("recent") | ~pl.col("recent").any())
    if failed.is_empty():
        return None
    renewed = pl.sum("places") if hidden > 1 else pl.len()
    wait = (pl.col("life") - pl.col("last_working")).fill_null(0).mean() / 2
    parts = failed.select(pl.sum("units") / renewed / (1 + wait / life.mean())).item()
    window = rows.filter(~FIRST)["entry"].to_numpy() if hidden == 1 else np.zeros(0)
    return float(parts * (life.sf(window).mean() if len(window) else 1))


def _renewals(rows: pl.DataFrame, life: Life) -> float:
    """The failures that one place on each vehicle is expected to have had in its recent use."""
    rows = rows.filter(pl.col("recent_use") > 0)
    use, end, aged = (rows[name].to_numpy() for name in ("recent_use", "set_age", "aged"))
    return float(renewals_in(life, use, end, aged) @ rows["stands_for"].to_numpy())


def watched_days(lives: pl.DataFrame, after: int, until: int) -> int:
    """On how many days of this span any of these lives was being watched."""
    opened, closed = (lives[end].cast(pl.Int32).to_numpy() for end in ("watched_from", "end_date"))
    return days_covered(opened, closed, after, until)


def _years(recent: pl.DataFrame) -> float:
    if recent.is_empty():
        return 1.0
    last = int(recent["end_date"].cast(pl.Int32).to_numpy().max())
    return max(watched_days(recent, last - 365, last), 28) / DAYS_PER_YEAR
