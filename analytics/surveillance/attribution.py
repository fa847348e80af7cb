"""Splitting a figure's change into what moved it, in pieces that add up exactly."""

from dataclasses import dataclass

import numpy as np
from scipy import special

# A sum under this share of one event is what rounding has left.
_NOTHING = 1e-6


@dataclass(frozen=True)
class Cells:
    """A figure by month and group. Each array has one entry for each cell."""

    amount: np.ndarray
    groups: tuple[np.ndarray, ...]
    """For each way to divide the figure, such as by part, the group's number. 0 is no group."""


@dataclass(frozen=True)
class Mover:
    """The group that moved furthest, in one way of dividing a figure."""

    group: int = 0
    piece: float = 0
    p_value: float = 1
    """The chance that any of the groups stands out so far when all move alike."""


def by_factors(base: float, factors: np.ndarray) -> np.ndarray:
    """Each factor's piece of base × (Π factors − 1), whatever their order.

    This is the logarithmic mean Divisia index: the pieces are in proportion to the logarithms.
    """
    logs = np.log(factors)
    return np.asarray(base * special.exprel(logs.sum()) * logs)


def movers(now: Cells, before: Cells, expected: float, size: float) -> list[Mover]:
    """For each way of dividing, the group that did most to take the total from `expected`.

    A group's piece is its excess over its share `before`, both of what was expected and of what the
    other groups came to, whichever is less. So a change that all share is no group's. The clearest
    group is taken first, and its cells are left out for the others, so that nothing counts twice.
    `size` is the variance of a sum of events over its mean.
    """
    amount, usual = now.amount.copy(), before.amount.clip(0)
    if not usual.sum():
        return [Mover()] * len(now.groups)
    usual, side = usual * (expected / usual.sum()), 1 if amount.sum() >= expected else -1
    pairs = list(zip(now.groups, before.groups, strict=True))
    waiting = dict(enumerate(_sums(*pair, amount, usual) for pair in pairs))
    found = {}
    while waiting:
        best = {way: _furthest(*sums, side, size) for way, sums in waiting.items()}
        way = min(best, key=lambda way: (best[way].p_value, -abs(best[way].piece)))
        found[way] = best[way]
        del waiting[way]
        if group := found[way].group:
            late, early = (np.flatnonzero(own == group) for own in pairs[way])
            for other, sums in waiting.items():
                np.subtract.at(sums[0], now.groups[other][late], amount[late])
                np.subtract.at(sums[1], before.groups[other][early], usual[early])
            amount[late] = usual[early] = 0
    return [found[way] for way in range(len(pairs))]


def _sums(
    group: np.ndarray, group_before: np.ndarray, amount: np.ndarray, usual: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    groups = int(max(group.max(initial=0), group_before.max(initial=0))) + 1
    # An empty month's sums would be integers.
    return np.bincount(group, amount, groups) * 1.0, np.bincount(group_before, usual, groups)


def _furthest(seen: np.ndarray, due: np.ndarray, side: int, size: float) -> Mover:
    others, others_due = seen.sum() - seen, due.sum() - due
    # A group that is nearly all of the figure has no others to be held against.
    in_step = due * np.divide(others, others_due, out=np.ones(len(due)), where=others_due > size)
    excess = np.minimum(side * (seen - due), side * (seen - in_step))
    excess[0] = 0
    if min(excess[at := int(excess.argmax())], others_due[at]) <= _NOTHING * size:
        return Mover()
    # The binomial test of its share. A twentieth of an event is added, so that a new group has one.
    own, rest = max(seen[at], 0) / size, max(others[at], 0) / size
    share = (due[at] + size / 20) / (due.sum() + size / 10)
    if side < 0:
        own, rest, share = rest, own, 1 - share
    tail = special.betainc(max(own, 1e-9), rest + 1, share)
    tried = max(np.count_nonzero(due[1:] > _NOTHING * size), 1)
    return Mover(at, side * float(excess[at]), min(float(tail * tried), 1))
