"""The cheapest point of a cost curve."""

from dataclasses import dataclass

import numpy as np

_WORTH_IT = 1 - 1e-6


@dataclass(frozen=True)
class Policy:
    """The best age at which to replace a part, and its cost beside running to failure."""

    best_age: float | None
    """None if the part should run to failure."""
    cost_rate: float
    efficiency: float
    """The cost rate over that of running to failure: below 1, replacing early pays."""
    run_to_failure_cost_rate: float


def pays(rates: np.ndarray, baseline: float) -> np.ndarray:
    """Whether each cost rate is below the baseline by more than rounding."""
    return rates < baseline * _WORTH_IT


def cheapest(ages: np.ndarray, rates: np.ndarray, baseline: float) -> Policy:
    """The policy at the lowest of `rates`, if that beats running to failure at `baseline`.

    A lowest point at the end of `ages` is no optimum, and the part runs to failure then too.
    """
    best = int(rates.argmin())
    if best == len(ages) - 1 or not pays(rates[best], baseline):
        return Policy(None, baseline, 1.0, baseline)
    return Policy(float(ages[best]), float(rates[best]), float(rates[best] / baseline), baseline)


def lowest_points(ages: np.ndarray, curves: np.ndarray) -> np.ndarray:
    """Where each row is lowest, between the ages too: by a parabola in the log of the age."""
    best = curves.argmin(axis=1)
    around = best.clip(1, len(ages) - 2)[:, None] + [-1, 0, 1]
    x, y = np.log(ages)[around], np.take_along_axis(curves, around, axis=1)
    before, after = (x[:, 1:] + x[:, :-1]).T / 2
    falling, rising = (np.diff(y) / np.diff(x)).T
    share = (-falling / np.maximum(rising - falling, 1e-300)).clip(0, 1)
    return np.where(best == around[:, 1], np.exp(before + share * (after - before)), ages[best])
