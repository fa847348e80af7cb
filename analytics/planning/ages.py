"""What is known of the ages of the parts now in use."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analytics.life.distributions import Life
from analytics.life.renewal import renewal_function

_BINS = 48
# After this many mean lives, renewals come at a steady rate.
_SETTLED = 8
_TINY = 1e-300


@dataclass(frozen=True)
class PartAges:
    """A row per part: the ages that it may have, and their probabilities."""

    ages: np.ndarray
    weights: np.ndarray

    def expected(self, values: np.ndarray) -> np.ndarray:
        return (values * self.weights).sum(axis=1)

    def sample(self, rng: np.random.Generator) -> np.ndarray:
        rows, width = self.ages.shape
        drawn = np.searchsorted(self._ladder, np.arange(rows) + rng.random(rows), side="right")
        return self.ages.ravel()[np.minimum(drawn, np.arange(1, rows + 1) * width - 1)]

    @cached_property
    def _ladder(self) -> np.ndarray:
        """Row i's cumulative probabilities, plus i, so that one search serves all rows."""
        return (
            self.weights.cumsum(axis=1).clip(max=1) + np.arange(len(self.ages))[:, None]
        ).ravel()

    def failure_probability(self, life: Life, usage: np.ndarray) -> np.ndarray:
        """Of each part, within its further `usage`."""
        ahead = life.sf(self.ages + usage[:, None]) / np.maximum(life.sf(self.ages), _TINY)
        return self.expected(1 - ahead).clip(0, 1)


def part_ages(life: Life, seen: np.ndarray, unseen: np.ndarray) -> PartAges:
    """Ages of parts that lasted `seen`, on vehicles that had run `unseen` before that.

    `unseen` is 0 where the age is known, and NaN where even the vehicle's past is not. The part is
    the factory's with weight R(a + x), or was fitted at u with weight R(a + x - u) dH(u).
    """
    if not np.any(unseen != 0):
        return PartAges(seen[:, None], np.ones((len(seen), 1)))
    mean = life.mean()
    past = np.nan_to_num(unseen, nan=100 * mean)[:, None]
    edges = np.minimum(past, life.ppf(np.array([0.999]))) * np.linspace(0, 1, _BINS + 1)
    grid = np.linspace(0, min(_SETTLED * mean, past.max()), 200)
    fitted_at = past - edges
    renewals = np.interp(fitted_at, grid, renewal_function(life, grid))
    renewals += np.maximum(fitted_at - grid[-1], 0) / mean
    ages = np.hstack([(edges[:, 1:] + edges[:, :-1]) / 2, past]) + seen[:, None]
    arrivals = np.hstack([np.maximum(-np.diff(renewals, axis=1), 0), np.ones_like(past)])
    weights = arrivals * np.maximum(life.sf(ages), _TINY)
    return PartAges(ages, weights / weights.sum(axis=1, keepdims=True))
