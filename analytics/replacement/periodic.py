"""Replacement at fixed intervals, whatever the part's age."""

import numpy as np

from analytics.life.distributions import Life
from analytics.life.renewal import renewal_function


def block_cost_rates(
    life: Life, preventive_cost: float, failure_cost: float, intervals: np.ndarray
) -> np.ndarray:
    """(c + failure cost * H(t)) / t: a failed part is replaced by a new one."""
    return (preventive_cost + failure_cost * renewal_function(life, intervals)) / intervals


def group_cost_rates(
    life: Life, size: int, group_price: float, failure_cost: float, intervals: np.ndarray
) -> np.ndarray:
    """Of all `size` parts, replaced together at `group_price` each and singly when they fail."""
    return size * block_cost_rates(life, group_price, failure_cost, intervals)


def minimal_repair_cost_rates(
    life: Life, preventive_cost: float, repair_cost: float, intervals: np.ndarray
) -> np.ndarray:
    """(c + repair cost * cumulative hazard(t)) / t: a repaired part is as old as it was."""
    return (preventive_cost - repair_cost * life.logsf(intervals)) / intervals
