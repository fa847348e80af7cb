"""How much of each vehicle's work is done elsewhere, told from the routine services that it misses.

A loyal vehicle misses few. At some age, such as the warranty's end, it may begin to stray, and from
then on misses many. The ages at which vehicles do so, and how far they stray, are estimated from
the whole fleet by the EM algorithm (Dempster, Laird and Rubin 1977). Failures play no part, so
choosing vehicles by the result does not bias their lives.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

# A service that is late by less than this share of its period is expected soon, and not missed.
# That is three times the delay that makers commonly allow.
LATE = 0.3
# The shares of its services that a straying vehicle may miss. The last is one that has left.
_STRAYING = np.array([0.5, 0.7, 0.9, 0.99])
# A loyal vehicle misses at most this share, or the two kinds could not be told apart.
_MOST_MISSED_IF_LOYAL = 0.3
# EM runs on a sample of 2,500 vehicles for 40 rounds. Both give the fleet's shares to about 1%.
_SAMPLE, _ROUNDS = 2500, 40


@dataclass(frozen=True)
class DueServices:
    """Every routine service that fell due, in no particular order."""

    vehicle: np.ndarray
    day: np.ndarray
    kept: np.ndarray
    is_telling: np.ndarray
    """False for one so near an end of the watch that it would not have counted if missed."""


def due_services(
    vehicle: np.ndarray, day: np.ndarray, periods: np.ndarray, is_service: np.ndarray
) -> DueServices:
    """The services that were seen, and those that must have come between them.

    The points are sorted by vehicle and day. Each vehicle's first and last are the ends of its
    watch, and the rest are its services. `periods` is its use at each, in service periods.
    """
    pair = np.flatnonzero(vehicle[1:] == vehicle[:-1])
    gap, opens, closes = np.diff(periods)[pair], is_service[pair], is_service[pair + 1]
    count = np.where(opens & closes, gap.round() - 1, np.floor(gap - LATE)).clip(0).astype(int)
    own = np.repeat(np.arange(len(pair)), count)
    turn = np.arange(len(own)) - np.repeat(count.cumsum() - count, count) + 1
    along = turn / np.where(opens & closes, count + 1, gap)[own]
    along = np.where((closes & ~opens)[own], 1 - along, along)
    missed_on = day[pair[own]] + along * np.diff(day)[pair[own]]
    # A second visit soon after a service is the same service.
    kept = pair[closes & (~opens | (gap > 0.5))] + 1
    start, end = (np.searchsorted(vehicle, vehicle[kept], side) for side in ("left", "right"))
    room = np.minimum(periods[kept] - periods[start], periods[end - 1] - periods[kept])
    return DueServices(
        np.append(vehicle[kept], vehicle[pair[own]]),
        np.append(day[kept], missed_on),
        np.arange(len(kept) + len(own)) < len(kept),
        np.append(room > LATE, np.ones(len(own), bool)),
    )


@dataclass(frozen=True)
class Straying:
    """What the services show of each vehicle, by bands of its age."""

    chance: np.ndarray
    """That it had begun to stray by each band."""
    missed_share: np.ndarray
    """The share of its work that it took elsewhere in each band, in expectation."""


def straying(kept: np.ndarray, missed: np.ndarray) -> Straying:
    """From the services that each vehicle kept and missed, a column for each band of age."""
    counts = np.array([kept, missed], float)
    # Each hypothesis is a first band of straying. One past the last band is never.
    before = np.concatenate([np.zeros((2, len(kept), 1)), counts.cumsum(axis=2)], axis=2)
    after = before[..., -1:] - before
    step = len(kept) // _SAMPLE + 1
    loyal = min(missed.sum() / counts.sum(), _MOST_MISSED_IF_LOYAL)
    starts, kinds = np.full(before.shape[2], 0.1 / kept.shape[1]), np.ones(len(_STRAYING))
    starts[-1] = 0.9  # the search starts from a fleet that is all alike, and leaves it if it must
    # The likelihood of what came after each start, by kind of straying, is the same in every round.
    strayed = np.moveaxis(after, 0, 2) @ np.log([1 - _STRAYING, _STRAYING])
    largest = strayed.max(axis=2)
    by_kind = np.exp(strayed - largest[..., None])

    def posterior(rows: slice) -> tuple[np.ndarray, np.ndarray]:
        """Each start's chance, and the factor that takes `by_kind * kinds` to each kind's."""
        logs = before[0, rows] * np.log1p(-loyal) + before[1, rows] * np.log(loyal) + np.log(starts)
        any_kind = by_kind[rows] @ kinds
        by_start = special.softmax(logs + largest[rows] + np.log(any_kind), axis=1)
        return by_start, by_start / any_kind

    for _ in range(_ROUNDS):
        by_start, factor = posterior(slice(None, None, step))
        starts = by_start.mean(axis=0) + 1e-6
        kinds = kinds * np.einsum("vs,vsk->k", factor[:, :-1], by_kind[::step, :-1]) + 1e-6
        while_loyal = (before[:, ::step] * by_start).sum(axis=(1, 2)) + 0.01
        loyal = min(while_loyal[1] / while_loyal.sum(), _MOST_MISSED_IF_LOYAL)
    begun = (posterior(slice(None))[1][..., None] * by_kind * kinds)[:, :-1].cumsum(axis=1)
    chance = begun.sum(axis=2)
    return Straying(chance, begun @ _STRAYING + (1 - chance) * loyal)
