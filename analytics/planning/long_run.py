"""A policy in the long run: its rates, and the failures that each replacement avoids."""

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

    def saving(self, life: Life, costs: Costs) -> float:
        """What these rates save per unit of use, against running a part of that life to failure."""
        return float(Work(self.planned, 1 / life.mean() - self.failures).saving(costs))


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


def failures_avoided(
    life: Life, ages: np.ndarray, *, as_set: bool = False, successor: Successor | None = None
) -> np.ndarray:
    """How many fewer failures lie ahead of a place if its part is replaced at each age.

    It is 1 - mean residual life / mean life. For one of a set it is a / mean life - H(a), where H
    is the renewal function. A replacement saves that many whole failures, and costs a planned one.
    """
    mean = life.mean()
    if as_set:
        return ages / mean - renewal_function(life, ages)
    surviving = life.sf(ages)
    residual = (mean - life.restricted_mean(ages)) / np.maximum(surviving, 1e-6)
    # Further out, the residual life is lost in rounding.
    sound = surviving >= 1e-6
    next_mean = successor.mean_life if successor else mean
    return np.asarray(1 - np.interp(ages, ages[sound], residual[sound]) / next_mean)


def block_saving(
    life: Life, set_ages: np.ndarray, preventive_cost: float, failure_cost: float
) -> np.ndarray:
    """What renewing a set saves on each of its parts, when it was last renewed `set_ages` ago."""
    grid = np.linspace(0, 8 * life.mean(), 400)  # by then that has settled
    fewer = failures_avoided(life, grid, as_set=True)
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
    # Further out, the mean residual life is lost in rounding.
    grid = np.linspace(0, life.ppf(np.array([0.9999]))[0], 400)
    successor = Successor(next_mean, cost_rate=np.nan) if next_mean else None
    avoided = np.interp(ages, grid, failures_avoided(life, grid, successor=successor))
    return Work(1, avoided).saving(Costs(preventive_cost, failure_cost))
