"""Replacement at fixed intervals, whatever the part's age (Barlow and Proschan 1965)."""

import numpy as np

from analytics.life.distributions import Life
from analytics.life.renewal import renewal_function


def block_cost_rates(
    life: Life, preventive_cost: float, failure_cost: float, intervals: np.ndarray
) -> np.ndarray:
    """The cost per unit of use of replacing at each fixed interval, and at every failure between.

    It is (c + failure cost * H(t)) / t, where H is the renewal function.
    """
    return (preventive_cost + failure_cost * renewal_function(life, intervals)) / intervals


def group_cost_rates(
    life: Life, size: int, group_price: float, failure_cost: float, intervals: np.ndarray
) -> np.ndarray:
    """The cost per unit of use of `size` parts that are all replaced at each fixed interval.

    They then cost `group_price` each. One that fails in between is replaced alone.
    """
    return size * block_cost_rates(life, group_price, failure_cost, intervals)


def minimal_repair_cost_rates(
    life: Life, preventive_cost: float, repair_cost: float, intervals: np.ndarray
) -> np.ndarray:
    """The cost per unit of use of replacing at each fixed interval, and only patching failures.

    A patched part is as old as it was, so the cost is (c + repair cost * cumulative hazard(t)) / t.
    """
    return (preventive_cost - repair_cost * life.logsf(intervals)) / intervals
