"""The cheapest point of a cost curve."""

from dataclasses import dataclass

import numpy as np

_WORTH_IT = 1 - 1e-6


@dataclass(frozen=True)
class Policy:
    best_age: float | None
    """None: run to failure."""
    cost_rate: float
    efficiency: float
    run_to_failure_cost_rate: float


def pays(rates: np.ndarray, baseline: float) -> np.ndarray:
    return rates < baseline * _WORTH_IT


def cheapest(ages: np.ndarray, rates: np.ndarray, baseline: float) -> Policy:
    """An optimum at the end of `ages` is no optimum: the part runs to failure, at `baseline`."""
    best = int(rates.argmin())
    if best == len(ages) - 1 or not pays(rates[best], baseline):
        return Policy(None, baseline, 1.0, baseline)
    return Policy(float(ages[best]), float(rates[best]), float(rates[best] / baseline), baseline)
