"""Times in which a sender's orders all but stop, beyond what chance and a quiet month explain.

A sender is an export or a dealer. Exports are made by the month, so a lapse begins or ends with
one. Its other edge is the most likely change point between the usual rate and next to none.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from math import log

import numpy as np
from scipy import special

from analytics.numerics.year import LAST_YEAR_DAYS

# The usual rate is that of a year or, if it is lower, of a quarter: a sender may be dwindling.
_USUAL_MONTHS, _RECENT_MONTHS, _FEWEST_MONTHS = 12, 3, 2
# A week's orders show how busy the rest of a month was.
_WEEK = 7
# The pace of a month starts from the usual one, which weighs as much as this many orders.
_PRIOR_ORDERS = 5


@dataclass(frozen=True)
class Lapse:
    first: int
    last: int
    """Its first and last day, as indexes of the daily counts."""
    seen: int
    expected: float
    chance: float
    """Of so few orders in its most telling month, had nothing been missing."""


@dataclass(frozen=True)
class Rule:
    """A lapse lasts at least `shortest` days, and has at most `rest` of the usual orders."""

    shortest: int
    rest: float


def find_lapses(
    daily: np.ndarray, exposure: np.ndarray, edges: np.ndarray, levels: np.ndarray, rule: Rule
) -> list[Lapse]:
    """The lapses in one sender's `daily` counts of orders.

    `exposure` is each day's share of a usual day's work: 0 where nothing can be told. Months begin
    at `edges`, whose last is the number of days. A lapse can begin in a month if its chance is
    under that month's `levels`. One that has begun goes on until the orders come back.
    """
    counts, days = (np.add.reduceat(each, edges[:-1]).tolist() for each in (daily, exposure))
    found: list[Lapse] = []
    usual: list[tuple[float, float]] = []
    for month, (start, end) in enumerate(zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True)):
        lapse, goes_on = None, bool(found) and found[-1].last == start - 1
        if len(usual) >= _FEWEST_MONTHS:
            rate = min(_rate(usual[-_USUAL_MONTHS:]), _rate(usual[-_RECENT_MONTHS:]))
            expected = rate * days[month]
            if goes_on and counts[month] <= rule.rest * expected:
                lapse = Lapse(start, end - 1, int(counts[month]), expected, 1)
            elif expected > -log(levels[month] or 1e-300):  # or not even none would be telling
                own = daily[start:end], rate * exposure[start:end]
                chance = partial(_chance, usual[-_USUAL_MONTHS:], daily[:start])
                lapse = _in_month(*own, start, chance, levels[month], rule)
        if lapse:
            found.append(_joined(found.pop(), lapse) if goes_on and lapse.first == start else lapse)
        elif days[month] and (usual or counts[month]):
            usual.append((counts[month], days[month]))
    return found


def monthly_pace(counts: np.ndarray, days: np.ndarray, rest: float) -> np.ndarray:
    """Each month's orders over the usual ones, up to 1, at the senders that have not lapsed.

    `counts` has a row for each sender, and `days` are the months' days that the exports cover. So
    a holiday lowers what is expected of every sender, and the absence of most of them does not.
    """
    pace, rates = np.ones(len(days)), counts / np.maximum(days, 1)
    for month in range(1, len(days)):
        if len(earlier := np.flatnonzero(days[:month])[-_RECENT_MONTHS:]):
            usual = np.median(rates[:, earlier], axis=1) * days[month]
            there = (usual > 0) & (counts[:, month] > rest * usual)
            seen, expected = counts[there, month].sum(), usual[there].sum()
            pace[month] = there.any() * (seen + _PRIOR_ORDERS) / (expected + _PRIOR_ORDERS)
    return pace.clip(max=1)


def _rate(months: Sequence[tuple[float, float]]) -> float:
    return sum(count for count, _ in months) / sum(days for _, days in months)


def _in_month(
    daily: np.ndarray,
    expected: np.ndarray,
    start: int,
    chance_of: Callable[[int, float], float],
    level: float,
    rule: Rule,
) -> Lapse | None:
    """The lapse at the month's end or else at its start, if there is one."""
    # Each day's log-likelihood ratio, of the share `rest` of the usual rate against all of it.
    evidence = expected * (1 - rule.rest) + daily * log(rule.rest)
    size, so_far = len(daily), np.append(0, evidence.cumsum())
    for first, end in (int(so_far.argmin()), size), (0, size - int(so_far[::-1].argmax())):
        if np.count_nonzero(expected[first:end]) < rule.shortest:
            continue
        seen, mean = int(daily[first:end].sum()), float(expected[first:end].sum())
        if np.count_nonzero(expected) - np.count_nonzero(expected[first:end]) >= _WEEK:
            mean *= min((daily.sum() - seen + 1) / (expected.sum() - mean + 1), 1)
        if seen <= rule.rest * mean and (chance := chance_of(seen, mean)) < level:
            return Lapse(start + first, start + end - 1, seen, mean, chance)
    return None


def _chance(
    usual: Sequence[tuple[float, float]], earlier_days: np.ndarray, seen: int, mean: float
) -> float:
    """The quasi-Poisson chance of at most `seen` orders, where `mean` were expected.

    Orders may come in bunches, which the days show, or in waves, which the months do. The error of
    the usual rate adds to the larger of the two dispersions.
    """
    counts, days = np.array(usual).T
    fitted = days * counts.sum() / days.sum()
    of_months = ((counts - fitted) ** 2 / fitted).sum() / (len(counts) - 1)
    recent = np.trim_zeros(earlier_days[-LAST_YEAR_DAYS:], "f")
    of_days = recent.var() / recent.mean() if recent.any() else 1
    dispersion = max(of_months, of_days, 1) * (1 + mean / counts.sum())
    return float(special.gammaincc(seen / dispersion + 1, mean / dispersion))


def _joined(earlier: Lapse, later: Lapse) -> Lapse:
    return Lapse(
        earlier.first,
        later.last,
        earlier.seen + later.seen,
        earlier.expected + later.expected,
        min(earlier.chance, later.chance),
    )
