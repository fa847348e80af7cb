"""A part that suddenly fails more often, for its fleet's use, than it did."""

import numpy as np

from analytics.surveillance.cohorts import Calendar
from analytics.surveillance.counts import (
    KEPT_LEVEL,
    LONGEST_RUN,
    YEAR,
    Excess,
    at_earlier_rate,
    overdispersion,
    seasonal_rates,
    share_tail,
)

# Where one failure is expected, chance brings six or more only one time in 1,700.
FEWEST_FAILURES_IN_A_JUMP = 6
# Use swings by 15% over the year on our simulators, and a jump must stand well clear of that.
_LEAST_RATIO = 1.5
# Without last year's same months to go by, a season cannot be told from a smaller jump.
_LEAST_UNSEASONED_RATIO = 3
# A baseline of fewer months than this may lie wholly in a quiet season, so nothing is tested on it.
_FEWEST_MONTHS = 6
# A rising baseline is carried forward by at most this factor, or it would explain any jump.
_STEEPEST = 3


def latest_jump(calendar: Calendar, level: float, warned_from: int | None = None) -> Excess | None:
    """The run up to the last month that stands out most, unless that month is back to normal.

    A jump that was `warned_from` a month is still measured from there, for up to a year.
    """
    months = len(calendar.usage)
    levels = dict.fromkeys(range(max(months - LONGEST_RUN, 0), months), level)
    if warned_from is not None and warned_from >= months - YEAR:
        levels[warned_from] = KEPT_LEVEL
    found = []
    for first, own_level in levels.items():
        if (run := _run_from(calendar, first)) and run.p_value < own_level:
            found.append(run)
    return min(found, key=lambda run: (run.first != warned_from, run.p_value), default=None)


def usual_failures(counts: np.ndarray, usage: np.ndarray, first: int) -> np.ndarray:
    """What each month from `first` on would bring at the rate of the year before it."""
    return at_earlier_rate(counts, usage, first)[first:]


def _run_from(calendar: Calendar, first: int) -> Excess | None:
    counts, usage = calendar.failures, calendar.usage
    year, observed = slice(max(first - YEAR, 0), first), counts[first:].sum()
    if observed < FEWEST_FAILURES_IN_A_JUMP or np.count_nonzero(usage[year]) < _FEWEST_MONTHS:
        return None
    usual = usual_failures(counts, usage, first)
    if observed < _LEAST_RATIO * usual.sum() or not usage[first:].any():
        return None
    seen, even = seasonal_rates(counts[:first], usage[:first])
    same = np.arange(first, len(counts)) % YEAR
    # A season may come a month early or late, so the busiest of the three alignments counts.
    season = max((seen[at].sum() + 1) / (even[at].sum() + 1) for at in (same, same - 1, same - 11))
    # If all other parts fail more too, the records or the fleet have changed, and not this part.
    fleet = usual_failures(calendar.others, usage, first).sum()
    together = (calendar.others[first:].sum() + 20) / (fleet + 20)
    factor = max(1, season, together) * _growth(counts, usage, first)
    expected = factor * usual
    least = _LEAST_RATIO if even[same].all() or not usual.any() else _LEAST_UNSEASONED_RATIO
    if observed < least * expected.sum() or _is_over(counts[first:], expected, usage[first:]):
        return None
    risk, earlier = factor * usage[first:].sum(), counts[year].sum()
    mean = usage[year] * earlier / usage[year].sum()
    p_value = share_tail(
        observed,
        observed + earlier,
        risk / (risk + usage[year].sum()),
        overdispersion(counts[year], mean),
    )
    return Excess(first, len(counts) - 1, int(observed), float(expected.sum()), float(p_value))


def _growth(counts: np.ndarray, usage: np.ndarray, first: int) -> float:
    """How far the rate would have risen anyway, as it does while a young fleet wears."""
    half = min(YEAR, first // 2)
    late, early = slice(first - half, first), slice(first - 2 * half, first - half)
    if not usage[early].sum() or not usage[late].sum():
        return 1.0
    step = (counts[late].sum() + 3) / (counts[early].sum() + 3)
    step *= usage[early].sum() / usage[late].sum()
    ahead = (min(YEAR, first) + len(counts) - first) / 2
    return float(np.clip(step ** (ahead / half), 1, _STEEPEST))


def _is_over(counts: np.ndarray, expected: np.ndarray, usage: np.ndarray) -> bool:
    """Whether the last month looks more like the usual rate than like that of the run."""
    raised = counts.sum() * usage[-1] / usage.sum()
    usual = max(expected[-1], raised / 100)
    return bool(usage[-1] and counts[-1] * np.log(raised / usual) < raised - usual - 1)
