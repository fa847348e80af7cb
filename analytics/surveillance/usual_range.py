"""The usual range of a monthly figure, from the months before it: the limits of a control chart.

A month's range rests on earlier months alone, so it is the range that could be drawn at the time.
"""

from dataclasses import dataclass
from statistics import median

import numpy as np
from scipy import special

from analytics.surveillance.counts import YEAR

# With fewer earlier months, neither the level nor the spread is known well enough to judge by.
FEWEST_MONTHS = 6
# The nominal chance of passing each limit. The spread errs on the wide side, so this gives about
# the false alarms of three true standard deviations; benchmarks/headlines.py measures them.
_TAIL = 0.005
# The level comes from two years at most, in which each month counts this share of the next.
_MONTHS, _DISCOUNT = 2 * YEAR, 0.87
# The prior standard deviation of a rate's monthly trend. A fleet's ageing brings about this much.
_TREND = 0.015
# However large the fleet, a month differs from the next by this share for no reason worth telling.
_LEAST_SPREAD = 0.03
# The spread that chance alone gives counts as so many months' evidence on the true spread. Since
# the spread is never taken to be less, it also adds degrees of freedom to Student's t.
_PRIOR_MONTHS, _PRIOR_FREEDOM = 1, 8
# A month's error counts towards the spread as at most this many standard deviations.
_WINSORISED = 2.5
# One year cannot tell a season from an accident. Years before the last four are out of date.
_FEWEST_YEARS, _MOST_YEARS = 2, 4
# The standard deviation of a normal law, over its median absolute deviation.
_PER_MAD = 1.4826


@dataclass(frozen=True)
class UsualRange:
    """By month. All are NaN where too few months came before."""

    centre: np.ndarray
    low: np.ndarray
    high: np.ndarray


def usual_sums(
    sums: np.ndarray, exposure: np.ndarray, foreseen: np.ndarray, size: np.ndarray
) -> UsualRange:
    """The range of a sum of events, such as a count or a cost. A month that is unknown is NaN.

    The sum is a rate times the `exposure`. The rate is carried on by a discounted line through the
    earlier months, with their season, and multiplied by the exposure that was `foreseen`.
    `size` is the events' mean square over their mean, so chance gives a variance of size × sum.
    That is scaled by how far the earlier months missed their own centres, as in Laney's u′ chart.
    """
    known = np.flatnonzero(np.isfinite(sums) & (exposure > 0))
    rate, chance = np.full((2, len(sums)), np.nan)
    padded = sums[known].clip(0) + size[known] / 2  # so that an empty month has a logarithm
    rate[known], chance[known] = np.log(padded / exposure[known]), size[known] / padded
    season = np.exp(seasonal_effects(rate, chance))
    exposure, foreseen = exposure * season, foreseen * season
    learned, found = sums.clip(0), np.full((3, len(sums)), np.nan)
    misses: list[float] = []
    was_outside = 0.0
    for seen, month in enumerate(known[1:].tolist(), 1):
        past = known[max(seen - _MONTHS, 0) : seen]
        level, error = _carried_on(
            learned[past] / size[past], exposure[past] / size[past], past - month
        )
        centre = level * foreseen[month]
        by_chance = size[month] * centre + error * centre**2 + (_LEAST_SPREAD * centre) ** 2
        recent = misses[-_MONTHS:]
        dispersion = max((_PRIOR_MONTHS + sum(recent)) / (_PRIOR_MONTHS + len(recent)), 1)
        spread = (dispersion * by_chance) ** 0.5 / centre
        low, high = _limits(spread, len(recent) + _PRIOR_FREEDOM)
        miss = (2 * centre * ((learned[month] / centre) ** 0.5 - 1)) ** 2 / by_chance
        if seen < FEWEST_MONTHS:
            misses.append(miss)
            continue
        misses.append(min(miss, dispersion * _WINSORISED**2))
        found[:, month] = centre, centre * low, centre * high
        # One month outside moves the level only as far as its limit. A second shows a new level.
        expected = level * exposure[month]
        within = min(max(learned[month], expected * low), expected * high)
        outside = float(np.sign(learned[month] - within))
        if outside != was_outside:
            learned[month] = within
        was_outside = outside
    return UsualRange(*found)


def usual_logs(values: np.ndarray, least: float, error: np.ndarray | float = 0) -> UsualRange:
    """The range of a logarithm that keeps near one level, such as a month's rise in prices.

    The centre is the last year's median, with the season. The limits are three standard deviations
    off, by the median deviation and each value's standard `error`, and `least` at least.
    """
    errors = np.broadcast_to(error, values.shape)
    season = seasonal_effects(values, errors**2)
    known, (centre, margin) = np.flatnonzero(np.isfinite(values)), np.full((2, len(values)), np.nan)
    plain = (values - season)[known].tolist()
    for seen, month in enumerate(known[1:].tolist(), 1):
        past = plain[max(seen - YEAR, 0) : seen]
        middle = median(past)
        centre[month] = middle + season[month]
        if seen >= FEWEST_MONTHS - 1:  # six months have five steps
            spread = max(_PER_MAD * median(abs(value - middle) for value in past), errors[month])
            margin[month] = max(3 * spread, least)
    return UsualRange(centre, centre - margin, centre + margin)


def seasonal_effects(logs: np.ndarray, chance: np.ndarray) -> np.ndarray:
    """For each month, by how much the same month of earlier years stood above those around it.

    It is the median of those years and of zero, so it needs years that agree, and is shrunk by
    the share of it that the variance of `chance` explains.
    """
    known, effects = np.flatnonzero(np.isfinite(logs)), np.zeros(len(logs))
    if len(logs) <= _FEWEST_YEARS * YEAR:
        return effects
    above = {
        month: logs[month] - median(logs[known[np.abs(known - month) <= YEAR // 2]].tolist())
        for month in known[known < len(logs) - YEAR].tolist()
    }
    for month in range(_FEWEST_YEARS * YEAR, len(logs)):
        years = [at for at in range(month - YEAR, -1, -YEAR)[:_MOST_YEARS] if at in above]
        if len(years) >= _FEWEST_YEARS and (effect := median([0, *map(above.__getitem__, years)])):
            noise = sum(chance[at] for at in years) / len(years) ** 2
            effects[month] = effect * max(1 - noise / effect**2, 0)
    return effects


def _carried_on(counts: np.ndarray, exposure: np.ndarray, at: np.ndarray) -> tuple[float, float]:
    """The rate at time 0 from counts `at` earlier times, and its variance over its square."""
    discount = _DISCOUNT ** (at[-1] - at)
    weight = discount * exposure
    total = float(discount @ counts) + 0.5  # Jeffreys' prior, for a record without any event
    mean = total / weight.sum()
    middle = weight @ at / weight.sum()
    lever = discount * (at - middle)
    lever /= mean * (lever * exposure) @ (at - middle) + _TREND**-2
    slope = lever @ counts
    influence = discount / total - middle * lever
    return float(mean * np.exp(-middle * slope)), float(influence**2 @ exposure * mean)


def _limits(spread: float, freedom: int) -> tuple[float, float]:
    """As multiples of the centre, for a standard deviation of `spread` times it.

    A sum of few events is skewed. Its upper tail is nearly normal in its square root, and its lower
    tail in its power of two thirds.
    """
    margin = -float(special.stdtrit(freedom, _TAIL)) * spread
    return max(1 - margin * 2 / 3, 0) ** 1.5, (1 + margin / 2) ** 2
