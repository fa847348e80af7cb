"""Age replacement: at a set age or at failure, whichever is first (Barlow and Proschan 1965)."""

import numpy as np

from analytics.life.distributions import Life
from analytics.replacement.durations import cycles
from analytics.replacement.policy import Policy, cheapest, pays


def age_cost_rates(
    life: Life, preventive_cost: float, failure_cost: float, ages: np.ndarray
) -> np.ndarray:
    """The long-run cost per unit of use of replacing at each age, or at failure if that is first.

    It is (c + k F(t)) / M(t), where c is `preventive_cost` and `failure_cost` is the whole cost c +
    k.
    """
    return cycles(life, (preventive_cost, failure_cost), (0, 0), ages).cost_rate


def best_age_policy(
    life: Life, preventive_cost: float, failure_cost: float, ages: np.ndarray
) -> Policy:
    """The cheapest of `ages` at which to replace a part, or running it to failure."""
    rates = age_cost_rates(life, preventive_cost, failure_cost, ages)
    return cheapest(ages, rates, failure_cost / life.mean())


def best_multiple(
    life: Life, preventive_cost: float, failure_cost: float, period: float, longest: float
) -> tuple[float | None, float]:
    """The cheapest multiple of a service period, or None for running to failure, and its rate."""
    ages = period * np.arange(1, max(longest // period, 1) + 1)
    rates = age_cost_rates(life, preventive_cost, failure_cost, ages)
    baseline = failure_cost / life.mean()
    if not pays(rates, baseline).any():
        return None, baseline
    return float(ages[rates.argmin()]), float(rates.min())
