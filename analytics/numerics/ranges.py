"""The 95% ranges that stand beside every estimate."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

TAILS = (0.025, 0.975)
Z = 1.959964


def central_range(draws: ArrayLike) -> np.ndarray:
    """The 2.5% and 97.5% quantiles over the first axis.

    They follow Hazen's rule, which does not narrow the range of few draws.
    """
    return np.quantile(np.asarray(draws, dtype=float), TAILS, axis=0, method="hazen")


def count_quantile(plays: np.ndarray, level: ArrayLike) -> np.ndarray:
    """A quantile of a future count, from simulations along the first axis of `plays`.

    Only large fleets get few simulations. Their counts are near normal, so Student's prediction
    limits serve.
    """
    count = len(plays)
    if count >= 100:
        return np.quantile(plays, np.asarray(level), axis=0, method="inverted_cdf")
    reach = special.stdtrit(count - 1, level) * np.sqrt(1 + 1 / count)
    return np.round(plays.mean(axis=0) + np.multiply.outer(reach, plays.std(axis=0, ddof=1))).clip(
        0
    )


def with_range(name: str, estimate: float, draws: ArrayLike) -> dict[str, float]:
    """The columns `name`, `name_low` and `name_high`. The range is widened to hold the estimate."""
    low, high = central_range(draws)
    return {
        name: float(estimate),
        f"{name}_low": float(min(low, estimate)),
        f"{name}_high": float(max(high, estimate)),
    }
