"""The stretch of time that the exports cover."""

from datetime import date

import numpy as np
import polars as pl

# Mistyped dates are about this rare, and a month of three years' exports is nearly 3%.
STRAY_SHARE = 0.01
# Two whole months with no line: one export may be missing, but seldom two.
STRAY_GAP_DAYS = 62
# Nearer than that, lines are strays if the rest of the data make so quiet a time unbelievable.
_SHORTEST_GAP_DAYS = 7
# The usual pace is that of the last so many days with orders. Lines after a gap are strays if they
# have under these shares of the days and of the lines that this pace would bring.
_RHYTHM_DAYS = 60
_STRAY_DAYS_SHARE, _STRAY_LINES_SHARE = 0.2, 0.05


def covered_period(dates: pl.Series) -> tuple[date, date]:
    """The first and last date, leaving out a few strays apart from all the rest.

    One mistyped date would otherwise pass for weeks or years of watching with no failures.
    """
    counts = dates.rename("day").value_counts().sort("day")
    days, lines = counts["day"].cast(pl.Int32).to_numpy(), counts["count"].to_numpy()
    first = len(days) - 1 - _last_sound(-days[::-1], lines[::-1])
    return counts["day"][first], counts["day"][_last_sound(days, lines)]


def _last_sound(days: np.ndarray, lines: np.ndarray) -> int:
    """The index of the last of these sorted days that is followed by nothing but strays."""
    gaps, after = np.diff(days), lines.sum() - lines.cumsum()
    far = max(STRAY_GAP_DAYS, 5 * np.quantile(gaps, 0.95)) if len(gaps) else 0
    for at in np.flatnonzero(after[:-1] <= STRAY_SHARE * lines.sum()).tolist():
        if gaps[at] > far or (gaps[at] > _SHORTEST_GAP_DAYS and _falls_quiet(days, lines, at)):
            return at
    return len(days) - 1


def _falls_quiet(days: np.ndarray, lines: np.ndarray, at: int) -> bool:
    """Whether what follows day `at` is a small fraction of what the time before it would bring."""
    since = max(at - _RHYTHM_DAYS, 0)
    if since == at:
        return False
    # A far stray must not make the days after a holiday look quiet.
    until = int(np.searchsorted(days, days[at + 1] + STRAY_GAP_DAYS, side="right")) - 1
    as_long = (days[until] - days[at]) / (days[at] - days[since])
    expected_days, expected_lines = (at - since) * as_long, lines[since:at].sum() * as_long
    return bool(
        until - at <= _STRAY_DAYS_SHARE * expected_days
        and lines[at + 1 : until + 1].sum() <= _STRAY_LINES_SHARE * expected_lines
    )
