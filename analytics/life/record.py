"""The counts that a life model implies, and whether the records contradict a count."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from analytics.life.distributions import Life
from analytics.life.renewal import renewal_function
from analytics.numerics.ranges import central_range

# A model is contradicted if it misses the record by this factor, and by more than chance. Seasons
# and a changing fleet move a sound part's count by less.
MATTERS = 1.4
# The level of each test. A run makes some fifty, so chance fails one in two years of reports.
_CHANCE = 0.001
_SLACK = 3  # failures, since a small count strays from its range by a large factor
# A mean life whose range spans more than this factor rests on ages that no part has reached.
WIDEST_RANGE = 10


def overstates(expected: float, seen: float, factor: float = MATTERS) -> bool:
    """Whether `expected` is over `factor` times `seen`, and significantly over √factor times."""
    return bool(expected > factor * seen and special.pdtr(seen, expected / factor**0.5) < _CHANCE)


def understates(expected: float, seen: float, factor: float = MATTERS) -> bool:
    """Whether `seen` is over `factor` times `expected`, and significantly over √factor times."""
    chance = special.pdtrc(seen - 1, expected * factor**0.5)
    return bool(seen > factor * expected and chance < _CHANCE)


def is_near(expected: float, seen: float) -> bool:
    """Whether the two are within the factor that matters."""
    return expected / MATTERS < seen < expected * MATTERS


def misses_range(low: float, high: float, seen: float) -> bool:
    """Whether a count lies well outside the range that was forecast for it."""
    return not low / MATTERS - _SLACK <= seen <= high * MATTERS + _SLACK


def is_undetermined(life: Life, draws: Sequence[Life]) -> bool:
    """Whether the mean life is not known within a factor of `WIDEST_RANGE`."""
    low, high = central_range([draw.mean() for draw in draws or [life]])
    return bool(max(high, life.mean()) > WIDEST_RANGE * low)


def renewals_in(life: Life, use: np.ndarray, end: np.ndarray, aged: np.ndarray) -> np.ndarray:
    """The failures to expect in each place over its last `use`, if it is run to failure.

    Where `aged`, the place has run `end` since it was new. The others are taken to be old.
    """
    expected = use.astype(float) / life.mean()
    if aged.any():
        spans = np.array([end[aged] - use[aged], end[aged]], dtype=float).clip(0)
        expected[aged] = np.diff(renewal_function(life, spans), axis=0)[0]
    return expected


def failures_between(life: Life, start: np.ndarray, end: np.ndarray) -> float:
    """The failures to expect of parts that were watched between these ages."""
    return float((life.logsf(start) - life.logsf(end)).sum())


def days_covered(opened: np.ndarray, closed: np.ndarray, after: int, until: int) -> int:
    """On how many days from `after` to `until` any of these spans of days was open."""
    starts, ends = (
        np.bincount(days.clip(after, until) - after, minlength=until - after + 1)
        for days in (opened, closed)
    )
    return int(np.count_nonzero((starts - ends).cumsum() > 0))
