"""The parts now fitted, and what replacing each would save."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analytics.life.distributions import Life
from analytics.planning.ages import PartAges
from analytics.planning.savings import (
    LongRunRates,
    Successor,
    block_rates,
    block_saving,
    long_run_rates,
    replacement_saving,
)

HIGHEST_HAZARD = 500.0


@dataclass(frozen=True)
class PartsInUse:
    """Every fitted part that one life model and one recommendation cover."""

    life: Life
    draws: Sequence[Life]
    """Other life models that the data leave plausible."""
    vehicle: np.ndarray
    """The number of the vehicle that carries each part."""
    daily_usage: np.ndarray
    ages: PartAges
    replace_at: float | None = None
    """The age at which a working part is replaced; None if the parts run to failure."""
    preventive_cost: float = 1.0
    failure_cost: float = 1.0
    """The whole cost of a failure, the new part included."""
    set_age: np.ndarray | None = None
    """For parts that no position tells apart: the use since the vehicle's whole set was new.
    The set is then replaced at `replace_at`, and a failure does not put that off."""
    successor: Successor | None = None
    """What replaces these parts, if it is not their like."""

    @property
    def due_age(self) -> np.ndarray:
        """The age by which each part falls due: its own, or that of its set."""
        return self.mean_age if self.set_age is None else self.set_age

    def rates(self, life: Life | None = None) -> LongRunRates:
        """The long-run rates of this policy, under its own life model or another."""
        of_policy = long_run_rates if self.set_age is None else block_rates
        return of_policy(life or self.life, self.replace_at)

    @cached_property
    def mean_age(self) -> np.ndarray:
        """Each part's age, or the mean of its distribution where it is unknown."""
        return self.ages.expected(lambda ages, _: ages)

    def plausible_life(self, play: int) -> Life:
        """The life model to use in the simulation with this number."""
        return self.draws[play % len(self.draws)] if self.draws else self.life

    def days_to_due(self) -> np.ndarray:
        """Days until each part reaches `replace_at`: negative if overdue, infinite without one."""
        return ((self.replace_at or np.inf) - self.due_age) / self.daily_usage

    def saving_when_due(self) -> np.ndarray:
        """The expected saving of replacing each part when it is due, or today if it is overdue."""
        if self.replace_at is None:
            return np.zeros(len(self.vehicle))
        if self.set_age is not None:
            return self.saving_at(np.maximum(self.set_age, self.replace_at))
        ahead = np.maximum(self.replace_at - self.mean_age, 0)
        return self.ages.expected(lambda ages, parts: self.saving_at(ages + ahead[parts]))

    def saving_at_limit(self) -> float:
        """The expected saving of replacing one part at exactly `replace_at`."""
        return float(self.saving_at(np.array([self.replace_at]))[0]) if self.replace_at else 0.0

    def saving_at(self, ages: np.ndarray) -> np.ndarray:
        """The expected saving of replacing a working part at each of these ages."""
        costs = self.preventive_cost, self.failure_cost
        if self.set_age is not None:
            return block_saving(self.life, ages, *costs)
        next_mean = self.successor.mean_life if self.successor else None
        return replacement_saving(self.life, ages, *costs, next_mean)


def cumulative_hazard(life: Life, ages: np.ndarray) -> np.ndarray:
    """Minus the log of the survival at each age, capped so that it can be interpolated."""
    return np.minimum(-life.logsf(ages), HIGHEST_HAZARD)


def reachable_ages(parts: PartsInUse, horizon_days: float) -> np.ndarray:
    """A grid of ages that goes beyond any that a part can reach within the horizon."""
    end = 1.01 * (parts.ages.oldest + horizon_days * parts.daily_usage.max())
    return np.append(0, np.geomspace(min(end, parts.life.mean()) / 1000, end, 400))
