"""The parts now fitted, and what replacing each would save."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analytics.life.distributions import Life
from analytics.planning.ages import PartAges
from analytics.planning.savings import replacement_saving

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

    @cached_property
    def mean_age(self) -> np.ndarray:
        """Each part's age, or the mean of its distribution where it is unknown."""
        return self.ages.expected(lambda ages, _: ages)

    def plausible_life(self, play: int) -> Life:
        """The life model to use in the simulation with this number."""
        return self.draws[play % len(self.draws)] if self.draws else self.life

    def days_to_due(self) -> np.ndarray:
        """Days until each part reaches `replace_at`: negative if overdue, infinite without one."""
        return ((self.replace_at or np.inf) - self.mean_age) / self.daily_usage

    def saving_when_due(self) -> np.ndarray:
        """The expected saving of replacing each part when it is due, or today if it is overdue."""
        if self.replace_at is None:
            return np.zeros(len(self.vehicle))
        ahead = np.maximum(self.replace_at - self.mean_age, 0)
        return self.ages.expected(lambda ages, parts: self.saving_at(ages + ahead[parts]))

    def saving_at_limit(self) -> float:
        """The expected saving of replacing one part at exactly `replace_at`."""
        return float(self.saving_at(np.array([self.replace_at]))[0]) if self.replace_at else 0.0

    def saving_at(self, ages: np.ndarray) -> np.ndarray:
        """The expected saving of replacing a working part at each of these ages."""
        return replacement_saving(self.life, ages, self.preventive_cost, self.failure_cost)


def cumulative_hazard(life: Life, ages: np.ndarray) -> np.ndarray:
    """Minus the log of the survival at each age, capped so that it can be interpolated."""
    return np.minimum(-life.logsf(ages), HIGHEST_HAZARD)


def reachable_ages(parts: PartsInUse, horizon_days: float) -> np.ndarray:
    """A grid of ages that goes beyond any that a part can reach within the horizon."""
    end = 1.01 * (parts.ages.oldest + horizon_days * parts.daily_usage.max())
    return np.append(0, np.geomspace(min(end, parts.life.mean()) / 1000, end, 400))
