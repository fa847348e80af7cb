"""Holding a life model against the fleet's own record, before any advice rests on it."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from analytics.life.distributions import Life
from analytics.life.fitting.diagnostics import Goodness
from analytics.life.record import (
    MATTERS,
    days_covered,
    failures_between,
    is_near,
    misses_range,
    overstates,
    renewals_in,
    understates,
)
from analytics.numerics.year import DAYS_PER_YEAR, LAST_YEAR_DAYS
from transforms.base.messages import Message
from transforms.life_models.observations import FAILED, FIRST, REPLACED, arrays, count
from transforms.warehouse.results import Row

# Advice is withheld for a bad fit only if it puts over this share of the failures at the wrong age.
# A smaller misfit does not move the best age, however sure it is.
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
    """The recorded count to hold `implied` against: at least, and with planned work at most."""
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
        """Whether the part fails at least STEADY_FAILURES times a year."""
        return self.yearly_failures >= STEADY_FAILURES


def read_record(rows: pl.DataFrame, life: Life, hidden: int, *, by_renewal: bool) -> Record:
    """Count the last year's failures, and work out those that the life implies.

    `rows` have the number of `places` that each replacement renewed and what each vehicle
    `stands_for`. `by_renewal` implies failures from the vehicles' use alone, which holds for parts
    that run to failure. Otherwise they come from the known ages of the parts.
    """
    recent, places = pl.col("recent"), pl.col("places")
    year = rows.select(
        failures=(places if hidden > 1 else pl.col("fitted")).filter(recent & FAILED).sum(),
        replacements=places.filter(recent & REPLACED).sum(),
        mostly_assumed=2 * (recent & pl.col("assumed")).sum() > (recent & REPLACED).sum(),
    ).row(0, named=True)
    failures, replacements = float(year["failures"]), float(year["replacements"])
    use, stands_for = arrays(rows, "recent_use", "stands_for")
    if by_renewal:
        end, aged = arrays(rows, "set_age", "aged")
        used = use > 0
        implied = hidden * float(
            renewals_in(life, use[used], end[used], aged[used]) @ stands_for[used]
        )
        compared = failures, replacements
    else:
        of_known_age = ~FIRST & (pl.col("life") > pl.col("entry"))
        end, entry, aged = arrays(rows, "life", "entry", of_known_age)
        implied = failures_between(life, np.maximum(end - use, entry)[aged], end[aged])
        seen = float(count(rows, of_known_age & recent & FAILED))
        compared = seen, seen
    return Record(
        failures=failures,
        replacements=replacements,
        years=_years(rows.select("watched_from", "end_date").filter(rows["recent"])),
        implied=implied,
        compared=compared,
        long_run=hidden * float(use @ stands_for) / life.mean(),
        assumed_planned=year["mostly_assumed"],
        parts_per_failure=_parts_per_failure(rows, life, hidden),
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
    """Why no advice may rest on a model whose backtest missed by far; None if it did not."""
    if backtest is None:
        return None
    actual = backtest["actual"]
    # Planned work that nobody could foresee, such as the lists', avoids up to one failure each.
    least = backtest["low"] - (backtest.get("added_planned") or 0)
    if misses_range(least, backtest["high"], actual):
        return Message(
            "About six months ago the model forecast {forecast:,} failures, and {actual:,} "
            "followed. Find what changed: the part, the vehicles' work, or what the exports hold.",
            forecast=round(backtest["forecast"]),
            actual=actual,
        )
    return None


def _parts_per_failure(rows: pl.DataFrame, life: Life, hidden: int) -> float | None:
    """The parts used for each of the latest failures, with their comebacks.

    The model's own failures inside the comeback window are among those comebacks. And a fault that
    waits for an inspection keeps its place that much longer, so fewer parts are used.
    """
    failed = rows.select("ending", "recent", "places", "units", "life", "last_working").filter(
        FAILED
    )
    failed = failed.filter(pl.col("recent") | ~pl.col("recent").any())
    if failed.is_empty():
        return None
    renewed = pl.sum("places") if hidden > 1 else pl.len()
    wait = (pl.col("life") - pl.col("last_working")).fill_null(0).mean() / 2
    parts = failed.select(pl.sum("units") / renewed / (1 + wait / life.mean())).item()
    window = arrays(rows, pl.col("entry").filter(~FIRST))[0] if hidden == 1 else np.zeros(0)
    return float(parts * (life.sf(window).mean() if len(window) else 1))


def watched_days(lives: pl.DataFrame, after: int, until: int) -> int:
    """On how many days of this span any of these lives was being watched."""
    opened, closed = (lives[end].cast(pl.Int32).to_numpy() for end in ("watched_from", "end_date"))
    return days_covered(opened, closed, after, until)


def _years(recent: pl.DataFrame) -> float:
    """How much of the last year was watched. At least four weeks, since rates divide by it."""
    if recent.is_empty():
        return 1.0
    last = int(recent["end_date"].cast(pl.Int32).to_numpy().max())
    return max(watched_days(recent, last - LAST_YEAR_DAYS, last), 28) / DAYS_PER_YEAR
