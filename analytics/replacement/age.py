"""Age replacement: at a set age or at failure, whichever comes first."""

from dataclasses import dataclass

import numpy as np

from analytics.life.distributions import Life


@dataclass(frozen=True)
class AgePolicy:
    best_age: float | None
    """None: run to failure."""
    cost_rate: float
    efficiency: float
    run_to_failure_cost_rate: float


def age_cost_rates(
    life: Life, preventive_cost: float, failure_cost: float, ages: np.ndarray
) -> np.ndarray:
    """(c + k F(t)) / M(t), where `failure_cost` is the whole cost c + k."""
    surviving = life.sf(ages)
    cycle_cost = preventive_cost * surviving + failure_cost * (1 - surviving)
    return cycle_cost / life.restricted_mean(ages)


def best_age_policy(
    life: Life, preventive_cost: float, failure_cost: float, ages: np.ndarray
) -> AgePolicy:
    """An optimum at the end of `ages` is no optimum: the part runs to failure."""
    rates = age_cost_rates(life, preventive_cost, failure_cost, ages)
    baseline, best = failure_cost / life.mean(), int(rates.argmin())
    if best == len(ages) - 1 or rates[best] >= baseline * (1 - 1e-6):
        return AgePolicy(None, baseline, 1.0, baseline)
    return AgePolicy(float(ages[best]), float(rates[best]), float(rates[best] / baseline), baseline)


def best_multiple(
    life: Life, preventive_cost: float, failure_cost: float, period: float, longest: float
) -> tuple[float | None, float]:
    """The cheapest multiple of a service period, or None for running to failure, and its rate."""
    ages = period * np.arange(1, max(longest // period, 1) + 1)
    rates = age_cost_rates(life, preventive_cost, failure_cost, ages)
    baseline = failure_cost / life.mean()
    if rates.min() >= baseline * (1 - 1e-6):
        return None, baseline
    return float(ages[rates.argmin()]), float(rates.min())
