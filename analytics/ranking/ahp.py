"""Weights from pairwise judgements (Saaty's analytic hierarchy process)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

RANDOM_INDEX = {3: 0.58, 4: 0.90, 5: 1.12, 6: 1.24}


@dataclass(frozen=True)
class Priorities:
    weights: np.ndarray
    consistency_ratio: float


def priorities(judgements: Sequence[float]) -> Priorities:
    """The principal eigenvector of the matrix whose upper triangle is given row by row."""
    size = round((1 + np.sqrt(1 + 8 * len(judgements))) / 2)
    matrix = np.ones((size, size))
    matrix[np.triu_indices(size, 1)] = judgements
    values, vectors = np.linalg.eig(matrix / matrix.T)
    main = values.real.argmax()
    weights = vectors[:, main].real
    ratio = (values[main].real - size) / (size - 1) / RANDOM_INDEX[size]
    return Priorities(weights / weights.sum(), max(float(ratio), 0.0))
