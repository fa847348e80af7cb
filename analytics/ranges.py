"""The 95% ranges that stand beside every estimate."""

import numpy as np
from numpy.typing import ArrayLike

TAILS = (0.025, 0.975)
Z = 1.959964


def central_range(draws: ArrayLike) -> np.ndarray:
    """Low and high over the first axis. Hazen's rule does not narrow the range of few draws."""
    return np.quantile(np.asarray(draws, dtype=float), TAILS, axis=0, method="hazen")


def with_range(name: str, estimate: float, draws: ArrayLike) -> dict[str, float]:
    low, high = central_range(draws)
    return {
        name: float(estimate),
        f"{name}_low": float(min(low, estimate)),
        f"{name}_high": float(max(high, estimate)),
    }
