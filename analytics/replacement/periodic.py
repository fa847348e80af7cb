"""Replacement at fixed intervals, whatever the part's age."""

import numpy as np

from analytics.life.distributions import Life
from analytics.life.renewal import renewal_function


def block_cost_rates(
    life: Life, preventive_cost: float, failure_cost: float, intervals: np.ndarray
) -> np.ndarray:
    """(c + failure cost * H(t)) / t: a failed part is replaced by a new one."""
    return (preventive_cost + failure_cost * renewal_function(life, intervals)) / intervals
