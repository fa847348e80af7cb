"""Comparing workshops by the ratio of events seen to those that their mix of work would bring.

This is the funnel plot of Spiegelhalter (2005).
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special


@dataclass(frozen=True)
class Comparison:
    """One array element for each workshop. The limits are for observed over expected."""

    cases: np.ndarray
    observed: np.ndarray
    expected: np.ndarray
    low: np.ndarray
    high: np.ndarray
    standing: np.ndarray
    """1 above the limits, -1 below them, and else 0."""


def funnel_limits(expected: ArrayLike, level: float = 0.95) -> tuple[np.ndarray, np.ndarray]:
    """Exact Poisson limits, by the chi-squared form, for a ratio whose true value is 1."""
    mean, tail = np.maximum(expected, 1e-9), (1 - level) / 2
    return special.gammaincinv(mean, tail) / mean, special.gammaincinv(mean + 1, 1 - tail) / mean


def compare(
    workshop: np.ndarray, kind: np.ndarray, visit: np.ndarray, event: np.ndarray
) -> Comparison:
    """Standardise indirectly: each case is expected to go as all those of its `kind` do.

    The arguments number each case's workshop, kind of work and visit, from 0. Cases of one visit
    tend to go together, which widens the limits. All workshops share one chance in twenty of
    falling outside them by luck.
    """
    chance = (np.bincount(kind, event) / np.bincount(kind).clip(1))[kind]
    observed, expected = np.bincount(workshop, event), np.bincount(workshop, chance)
    residual = event - chance * (observed / expected.clip(1e-9))[workshop]
    together = (np.bincount(visit, residual) ** 2).sum() / max(residual @ residual, 1e-9)
    clustering = max(float(together), 1)
    level = 1 - min(0.05 / len(observed), 0.002)
    low, high = funnel_limits(expected / clustering, level)
    # With few expected, even none at all is no surprise.
    rare = special.pdtr(np.floor(observed / clustering), expected / clustering) < (1 - level) / 2
    standing = (observed > high * expected) * 1 - ((observed < low * expected) & rare)
    return Comparison(np.bincount(workshop), observed, expected, low, high, standing)
