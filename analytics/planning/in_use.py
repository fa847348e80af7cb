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
    vehicle: np.ndarray
    daily_usage: np.ndarray
    ages: PartAges
    replace_at: float | None = None
    preventive_cost: float = 1.0
    failure_cost: float = 1.0

    @cached_property
    def mean_age(self) -> np.ndarray:
        return self.ages.expected(lambda ages, _: ages)

    def plausible_life(self, play: int) -> Life:
        return self.draws[play % len(self.draws)] if self.draws else self.life

    def days_to_due(self) -> np.ndarray:
        return ((self.replace_at or np.inf) - self.mean_age) / self.daily_usage

    def saving_when_due(self) -> np.ndarray:
        if self.replace_at is None:
            return np.zeros(len(self.vehicle))
        ahead = np.maximum(self.replace_at - self.mean_age, 0)
        return self.ages.expected(lambda ages, parts: self.saving_at(ages + ahead[parts]))

    def saving_at_limit(self) -> float:
        return float(self.saving_at(np.array([self.replace_at]))[0]) if self.replace_at else 0.0

    def saving_at(self, ages: np.ndarray) -> np.ndarray:
        return replacement_saving(self.life, ages, self.preventive_cost, self.failure_cost)


def cumulative_hazard(life: Life, ages: np.ndarray) -> np.ndarray:
    return np.minimum(-life.logsf(ages), HIGHEST_HAZARD)


def reachable_ages(parts: PartsInUse, horizon_days: float) -> np.ndarray:
    """Ages up to beyond any that a part can reach within the horizon."""
    end = 1.01 * (parts.ages.oldest + horizon_days * parts.daily_usage.max())
    return np.append(0, np.geomspace(min(end, parts.life.mean()) / 1000, end, 400))
