"""GAIA: the principal-component plane of PROMETHEE's per-criterion net flows."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analytics.multicriteria.promethee import Outranking


@dataclass(frozen=True)
class GaiaPlane:
    """The (x, y) coordinates of the alternatives and the criteria in the GAIA plane."""

    alternatives: NDArray[np.float64]
    criteria: NDArray[np.float64]
    decision_axis: NDArray[np.float64]
    """The weighted sum of the criteria's axes."""
    quality: float
    """The share of the flows' variance that the plane shows."""


def gaia(outranking: Outranking) -> GaiaPlane:
    """Project the per-criterion net flows onto the plane that shows most of their variance."""
    flows = outranking.criterion_flows  # each column already sums to zero
    variances, directions = np.linalg.eigh(flows.T @ flows)
    variances, leading = np.maximum(variances[::-1], 0), directions[:, ::-1][:, :2]
    axes = np.zeros((flows.shape[1], 2))
    axes[:, : leading.shape[1]] = leading
    # An eigenvector's sign is arbitrary: point the decision up and right, so that charts repeat.
    axes *= np.where(outranking.weights @ axes < 0, -1, 1)
    quality = variances[:2].sum() / variances.sum() if variances.any() else 1.0
    return GaiaPlane(flows @ axes, axes, outranking.weights @ axes, float(quality))
