"""The replacement interval by reliability, cost and downtime (Faghihinia and Mollaverdi 2012)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analytics.multicriteria.ahp import hierarchy, judgements_from
from analytics.multicriteria.dominance import non_dominated
from analytics.multicriteria.preference import Criterion
from analytics.multicriteria.promethee import Outranking, promethee

CRITERIA = ("reliability", "cost", "downtime")
MAXIMISE = (True, False, False)
# Saaty's limit on what can be compared in pairs.
AHP_CANDIDATES = 7


@dataclass(frozen=True)
class Candidates:
    """The intervals that no other beats on all three criteria."""

    ages: np.ndarray
    values: np.ndarray
    """Reliability, cost rate and share of downtime, with a row for each of `ages`."""
    criteria: tuple[Criterion, ...]

    def outranking(self, weights: Sequence[float]) -> Outranking:
        """Rank the intervals by PROMETHEE, with these weights of reliability, cost and downtime."""
        return promethee(self.values, self.criteria, weights)

    def winner(self, weights: Sequence[float]) -> float:
        """The interval that PROMETHEE II ranks first under these weights."""
        return float(self.ages[self.outranking(weights).best])

    def ahp_scores(self, weights: Sequence[float]) -> np.ndarray:
        """Score the intervals by AHP; more is better.

        Pairwise comparison suits only a few, so an even spread is scored and the rest are NaN.
        """
        picked = evenly_spread(len(self.ages), AHP_CANDIDATES)
        gains = self.values[picked] * np.where(MAXIMISE, 1, -1)
        scores = np.full(len(self.ages), np.nan)
        scores[picked] = hierarchy(np.array(weights), [judgements_from(g) for g in gains.T]).scores
        return scores


def candidates(
    ages: np.ndarray, values: np.ndarray, given: Sequence[Criterion | None] = (None, None, None)
) -> Candidates:
    """Drop the dominated intervals, and give each criterion its preference function.

    One that is not `given` is linear from 5% to 50% of its criterion's spread.
    """
    kept = non_dominated(values, MAXIMISE)
    criteria = tuple(
        own or Criterion(maximise, "linear", 0.05 * spread, 0.5 * spread)
        for own, maximise, spread in zip(given, MAXIMISE, np.ptp(values[kept], axis=0), strict=True)
    )
    return Candidates(ages[kept], values[kept], criteria)


def evenly_spread(count: int, at_most: int) -> np.ndarray:
    """The indices of up to `at_most` of `count` items, from the first to the last in even steps."""
    return np.unique(np.linspace(0, count - 1, at_most).round().astype(int))
