"""What replacing early saves against running to failure."""

from dataclasses import dataclass

import numpy as np

from analytics.life.distributions import Life
from analytics.life.renewal import renewal_function
from analytics.planning.saving import Costs, Work


@dataclass(frozen=True)
class LongRunRates:
    """Failures and planned replacements per unit of one part's use, in the long run."""

    failures: float
    planned: float

    def cost(self, preventive_cost: float, failure_cost: float) -> float:
        """The cost per unit of use, given the whole cost of each kind of replacement."""
        return self.failures * failure_cost + self.planned * preventive_cost


@dataclass(frozen=True)
class Successor:
    """The sound part that takes the place of one from a bad batch."""

    mean_life: float
    cost_rate: float
    """Its long-run cost per unit of use, under its own policy."""


def long_run_rates(life: Life, replace_at: float | None) -> LongRunRates:
    """The rates when a part is replaced at failure or at age `replace_at`; None is never."""
    if replace_at is None:
        return LongRunRates(1 / life.mean(), 0.0)
    age = np.array([replace_at])
    cycle, surviving = float(life.restricted_mean(age)[0]), float(life.sf(age)[0])
    return LongRunRates((1 - surviving) / cycle, surviving / cycle)


def block_rates(life: Life, interval: float | None) -> LongRunRates:
    """The rates when a part is replaced at every interval whatever its age, and at failure."""
    if interval is None:
        return long_run_rates(life, None)
    failures = float(renewal_function(life, np.array([interval]))[0])
    return LongRunRates(failures / interval, 1 / interval)


def block_saving(
    life: Life, set_ages: np.ndarray, preventive_cost: float, failure_cost: float
) -> np.ndarray:
    """What renewing a set saves on each of its parts, when it was last renewed `set_ages` ago.

    A new part has a / mean life - H(a) fewer failures ahead of it than a place that has run a.
    """
    grid = np.linspace(0, 8 * life.mean(), 400)  # by then that has settled
    fewer = grid / life.mean() - renewal_function(life, grid)
    return Work(1, np.interp(set_ages, grid, fewer)).saving(Costs(preventive_cost, failure_cost))


def replacement_saving(
    life: Life,
    ages: np.ndarray,
    preventive_cost: float,
    failure_cost: float,
    next_mean: float | None = None,
) -> np.ndarray:
    """The failure's extra cost, less the worth of the life thrown away: k - g * MRL(age).

    g is the cost rate of running to failure. Summed over a policy's planned replacements, these
    savings equal the policy's long-run saving. `next_mean` is the mean life of the parts that
    follow, if they are of another kind.
    """
    mean = life.mean()
    # Further out, the mean residual life is lost in rounding.
    grid = np.linspace(0, life.ppf(np.array([0.9999]))[0], 400)
    residual = (mean - life.restricted_mean(grid)) / life.sf(grid)
    avoided = 1 - np.interp(ages, grid, residual) / (next_mean or mean)
    return Work(1, avoided).saving(Costs(preventive_cost, failure_cost))
