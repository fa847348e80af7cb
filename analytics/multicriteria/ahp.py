"""Saaty's analytic hierarchy process: weights, and choices, from pairwise judgements."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

# Saaty's random index: the mean inconsistency of random judgements, for 3 to 15 things.
_INDICES = (0.58, 0.90, 1.12, 1.24, 1.32, 1.41, 1.45, 1.49, 1.51, 1.48, 1.56, 1.57, 1.59)
RANDOM_INDEX = dict(enumerate(_INDICES, start=3))
# Saaty's limit for the consistency ratio.
MAX_INCONSISTENCY = 0.1


@dataclass(frozen=True)
class Priorities:
    """The weights that a set of pairwise judgements implies, and how consistent they are."""

    weights: np.ndarray
    consistency_ratio: float
    """Saaty's ratio: 0 is wholly consistent, and above 0.1 the judgements need another look."""
    least_fitting: tuple[int, int]
    """The pair whose judgement is furthest from the ratio of its weights."""


@dataclass(frozen=True)
class Hierarchy:
    """The alternatives' priorities on each criterion, and their weighted overall scores."""

    by_criterion: tuple[Priorities, ...]
    scores: np.ndarray


def priorities(judgements: Sequence[float]) -> Priorities:
    """The principal eigenvector of the matrix whose upper triangle is given row by row."""
    size = round((1 + np.sqrt(1 + 8 * len(judgements))) / 2)
    if size * (size - 1) != 2 * len(judgements) or size > max(RANDOM_INDEX):
        raise ValueError("n things need n(n - 1)/2 judgements, and n can be 15 at most")
    upper = np.ones((size, size))
    upper[np.triu_indices(size, 1)] = judgements
    matrix = upper / upper.T
    values, vectors = np.linalg.eig(matrix)
    main = values.real.argmax()
    weights = vectors[:, main].real / vectors[:, main].real.sum()
    ratio = (values[main].real - size) / (size - 1) / RANDOM_INDEX[size] if size > 2 else 0.0
    misfit = np.triu(np.abs(np.log(matrix * weights / weights[:, None])))
    row, column = divmod(int(misfit.argmax()), size)
    return Priorities(weights, max(float(ratio), 0.0), (row, column))


def hierarchy(weights: np.ndarray, judgements: Sequence[Sequence[float]]) -> Hierarchy:
    """Score alternatives that were judged pairwise on each criterion."""
    local = tuple(priorities(judgement) for judgement in judgements)
    if len({len(priority.weights) for priority in local}) > 1:
        raise ValueError("every criterion must judge the same alternatives")
    return Hierarchy(
        local, weights / weights.sum() @ np.array([priority.weights for priority in local])
    )


def judgements_from(gains: np.ndarray) -> list[float]:
    """Pairwise judgements from measured values, where no expert gives any.

    The widest lead among the alternatives is judged 9, no lead 1, and the rest in proportion.
    """
    first, second = np.triu_indices(len(gains), 1)
    lead = (gains[first] - gains[second]) / (np.ptp(gains) or 1)
    return ((1 + 8 * np.abs(lead)) ** np.sign(lead)).tolist()
