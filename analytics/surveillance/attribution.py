"""Splitting a figure's change into what moved it, in pieces that add up exactly."""

from dataclasses import dataclass

import numpy as np
from scipy import special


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
    found = [Mover()] * len(now.groups)
    if not usual.sum():
        return found
    usual, side = usual * expected / usual.sum(), 1 if amount.sum() >= expected else -1
    waiting = list(range(len(now.groups)))
    while waiting:
        best = {
            way: _furthest(now.groups[way], amount, before.groups[way], usual, side, size)
            for way in waiting
        }
        way = min(waiting, key=lambda way: (best[way].p_value, -abs(best[way].piece)))
        found[way] = best[way]
        waiting.remove(way)
        if group := found[way].group:
            amount[now.groups[way] == group] = usual[before.groups[way] == group] = 0
    return found


def _furthest(
    group: np.ndarray,
    amount: np.ndarray,
    group_before: np.ndarray,
    usual: np.ndarray,
    side: int,
    size: float,
) -> Mover:
    groups = int(max(group.max(initial=0), group_before.max(initial=0))) + 1
    seen, due = np.bincount(group, amount, groups), np.bincount(group_before, usual, groups)
    others, others_due = seen.sum() - seen, due.sum() - due
    # A group that is nearly all of the figure has no others to be held against.
    in_step = due * np.divide(others, others_due, out=np.ones(groups), where=others_due > size)
    excess = np.minimum(side * (seen - due), side * (seen - in_step))
    excess[0] = 0
    if excess[at := int(excess.argmax())] <= 0 or others_due[at] <= 0:
        return Mover()
    # The binomial test of its share. Half an event is added, as for a group that is new.
    own, rest = max(seen[at], 0) / size, max(others[at], 0) / size
    share = (due[at] + size / 20) / (due.sum() + size / 10)
    if side < 0:
        own, rest, share = rest, own, 1 - share
    tail = special.betainc(max(own, 1e-9), rest + 1, share)
    tried = max(np.count_nonzero(due[1:]), 1)
    return Mover(at, side * float(excess[at]), min(float(tail * tried), 1))
