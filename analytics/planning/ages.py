"""What is known of the ages of the parts now in use."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from analytics.life.base import TINY
from analytics.life.distributions import Life
from analytics.life.renewal import renewal_function

# Each bin is then a few percent of a life wide, which is finer than the advised ages.
_BINS = 24
# Where a smaller share of the work goes unrecorded, an age is right nine times in ten as it stands.
_LEAST_UNRECORDED = 0.1


@dataclass(frozen=True)
class PartAges:
    """The age of each part in use: a number where it is known, and else a distribution."""

    seen: np.ndarray
    """How long each part is known to have lasted: its age, unless it is among the `unknown`."""
    unknown: np.ndarray
    """The indices of the parts that were fitted before the records began, or maybe elsewhere."""
    ages: np.ndarray
    """The ages that each of those parts may have, a row for each."""
    weights: np.ndarray
    """The probability of each of those ages."""
    by_record: "PartAges | None" = None
    """The ages if no part was replaced elsewhere, where some may have been."""

    def expected(self, of: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> np.ndarray:
        """For each part, the mean of `of(ages, parts)`, where `parts` are the ages' indices."""
        values = np.array(of(self.seen, np.arange(len(self.seen))), dtype=float)
        values[self.unknown] = (of(self.ages, self.unknown[:, None]) * self.weights).sum(axis=1)
        return values

    @cached_property
    def oldest(self) -> float:
        """The greatest age that any of the parts may have."""
        return float(max(self.seen.max(), self.ages[self.weights > 0].max(initial=0)))

    def sample(self, rng: np.random.Generator) -> np.ndarray:
        """Draw one age for each part."""
        rows, ages = np.arange(len(self.unknown)), self.seen.astype(float)
        passed = (self._cumulative < rng.random(len(rows), np.float32)).sum(axis=0, dtype=np.int8)
        ages[self.unknown] = self.ages[rows, passed]
        return ages

    @cached_property
    def _cumulative(self) -> np.ndarray:
        return np.ascontiguousarray(self.weights[:, :-1].cumsum(axis=1).T, dtype=np.float32)

    def failure_probability(self, life: Life, usage: np.ndarray) -> np.ndarray:
        """The probability that each part fails within its further `usage`."""

        def failing(ages: np.ndarray, parts: np.ndarray) -> np.ndarray:
            return 1 - life.sf(ages + usage[parts]) / np.maximum(life.sf(ages), TINY)

        return self.expected(failing).clip(0, 1)


@dataclass(frozen=True)
class Elsewhere:
    """The share of each part's replacements that are not recorded, before an age and after it."""

    before: np.ndarray
    since: np.ndarray
    turn: np.ndarray


def part_ages(
    life: Life, seen: np.ndarray, unseen: np.ndarray, elsewhere: Elsewhere | None = None
) -> PartAges:
    """Ages of parts that lasted `seen`, on vehicles that had run `unseen` before that.

    `unseen` is 0 where the age is known, and NaN where even the vehicle's past is not. The part is
    the factory's with weight R(a + x), or was fitted at u with weight R(a + x - u) dH(u). Where
    work is done `elsewhere`, it may also have been replaced since, unrecorded.
    """
    in_doubt = elsewhere is not None and (elsewhere.since > _LEAST_UNRECORDED) & (seen > 0)
    unknown = np.flatnonzero((unseen != 0) | in_doubt)
    if not len(unknown):
        return PartAges(seen, unknown, np.zeros((0, 1)), np.zeros((0, 1)))
    past = np.nan_to_num(unseen[unknown], nan=100 * life.mean())[:, None]
    # Narrower bins for the younger ages, which are the likelier.
    edges = np.minimum(past, life.ppf(np.array([0.999]))) * np.linspace(0, 1, _BINS + 1) ** 1.5
    renewals = renewal_function(life, past - edges) if past.any() else 0 * edges
    ages = np.hstack([(edges[:, 1:] + edges[:, :-1]) / 2, past]) + seen[unknown, None]
    arrivals = np.hstack([np.maximum(-np.diff(renewals, axis=1), 0), np.ones_like(past)])
    weights = arrivals * np.maximum(life.sf(ages), TINY)
    by_record = PartAges(seen, unknown, ages, weights / weights.sum(axis=1, keepdims=True))
    if elsewhere is None or not np.any(in_doubt):
        return by_record
    own = Elsewhere(*(values[unknown] for values in vars(elsewhere).values()))
    later = _unrecorded(life, seen[unknown], ages - seen[unknown, None], arrivals, own)
    ages, weights = np.hstack([ages, later[0]]), np.hstack([weights, later[1]])
    return PartAges(seen, unknown, ages, weights / weights.sum(axis=1, keepdims=True), by_record)


def _unrecorded(
    life: Life, seen: np.ndarray, first_ages: np.ndarray, arrivals: np.ndarray, own: Elsewhere
) -> tuple[np.ndarray, np.ndarray]:
    """The ages and weights of parts that were fitted elsewhere, in each step of the use `seen`.

    At its start the part had the `first_ages`, in proportion to `arrivals` times their survival.
    A failure leaves the records silent only if it is mended elsewhere.
    """
    grid = np.linspace(0, life.ppf(np.array([0.99999]))[0], 500)
    surviving = partial(np.interp, xp=grid, fp=life.sf(grid), right=0)
    edges = seen[:, None] * np.linspace(0, 1, _BINS + 1)
    middles = (edges[:, 1:] + edges[:, :-1]) / 2
    first = np.array([(arrivals * surviving(first_ages + at[:, None])).sum(1) for at in edges.T]).T
    failing, again = -np.diff(first), -np.diff(surviving(middles))
    unrecorded = np.where(middles < own.turn[:, None], own.before[:, None], own.since[:, None])
    for step in range(_BINS):
        failing[:, step] *= unrecorded[:, step]
        failing[:, step + 1 :] += failing[:, step, None] * again[:, : _BINS - 1 - step]
    return middles[:, ::-1], failing * surviving(middles[:, ::-1])
