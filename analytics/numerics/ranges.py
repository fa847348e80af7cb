"""The 95% ranges that stand beside every estimate."""

from math import exp

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from analytics.numerics.newton import WIDEST_ERROR

TAILS = (0.025, 0.975)
Z = 1.959964  # the standard normal quantile at the upper tail


def central_range(draws: ArrayLike) -> np.ndarray:
    """The 2.5% and 97.5% quantiles over the first axis.

    They follow Hazen's rule, which does not narrow the range of few draws.
    """
    return np.quantile(np.asarray(draws, dtype=float), TAILS, axis=0, method="hazen")


def margin_factor(log_error: float) -> float:
    """The factor between an estimate and the ends of its range, from its log's standard error."""
    return exp(Z * min(log_error, WIDEST_ERROR))


def count_quantile(plays: np.ndarray, level: ArrayLike) -> np.ndarray:
    """A quantile of a future count, from simulations along the first axis of `plays`.

    Under 100 simulations are too few for a tail's quantile, so Student's prediction limits serve.
    Only large fleets get so few, and their counts are near normal.
    """
    count = len(plays)
    if count >= 100:
        return np.quantile(plays, np.asarray(level), axis=0, method="inverted_cdf")
    reach = special.stdtrit(count - 1, level) * np.sqrt(1 + 1 / count)
    limits = plays.mean(axis=0) + np.multiply.outer(reach, plays.std(axis=0, ddof=1))
    return np.round(limits).clip(0)


def with_range(name: str, estimate: float, draws: ArrayLike) -> dict[str, float]:
    """The columns `name`, `name_low` and `name_high`. The range is widened to hold the estimate."""
    low, high = central_range(draws)
    return {
        name: float(estimate),
        f"{name}_low": float(min(low, estimate)),
        f"{name}_high": float(max(high, estimate)),
    }
