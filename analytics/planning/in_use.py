"""The parts now fitted, and what replacing each would save."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analytics.life.distributions import Life
from analytics.planning.ages import PartAges
from analytics.planning.long_run import (
    LongRunRates,
    Successor,
    block_rates,
    block_saving,
    long_run_rates,
    replacement_saving,
)

HIGHEST_HAZARD = 500.0
# Beyond this factor either way, a part's own age is as good as "at once" or "never".
_WIDEST_LIMIT = 4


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
    next_usage: np.ndarray | None = None
    """The daily use of the next part in each place, where factors give it another pace."""
    seen_share: np.ndarray | None = None
    """The share of each place's failures that come to our dealers, where not all do."""
    decided_paces: np.ndarray | None = None
    """Where a manager has fixed `replace_at` by the meter: each part's pace. No budget moves it."""

    @cached_property
    def lasts(self) -> np.ndarray:
        """Each part's life over that of the next in its place."""
        later = self.daily_usage if self.next_usage is None else self.next_usage
        return np.asarray(later / self.daily_usage)

    @property
    def next_limit_shares(self) -> np.ndarray:
        """`limit_shares` for the next part in each place."""
        paces = self.decided_paces
        return np.ones(len(self.vehicle)) if paces is None else paces * self.lasts

    @cached_property
    def seen(self) -> np.ndarray:
        """`seen_share`, with 1 where it is not given."""
        return np.ones(len(self.vehicle)) if self.seen_share is None else self.seen_share

    @cached_property
    def limit_shares(self) -> np.ndarray:
        """Each part's own replacement age over `replace_at`.

        A part is best replaced when its hazard times a failure's extra cost reaches the long-run
        cost rate of the next part. A longer-lived next part has a lower rate, so that is sooner.
        """
        if self.decided_paces is not None:
            return self.decided_paces
        if not self.replace_at or np.allclose(self.lasts, 1):
            return np.ones(len(self.vehicle))
        ages = self.replace_at * np.geomspace(1 / _WIDEST_LIMIT, _WIDEST_LIMIT, 201)
        lasts = np.append(np.geomspace(self.lasts.min(), self.lasts.max(), 20), 1)
        rate = self.rates().cost(self.preventive_cost, self.failure_cost)
        failing = (self.failure_cost - self.preventive_cost) * (1 - self.life.sf(ages))
        best = ages[(failing - rate * np.outer(lasts, self.life.restricted_mean(ages))).argmin(1)]
        shares = np.interp(self.lasts, lasts[:-1], best[:-1] / best[-1])
        return np.where(np.isclose(self.lasts, 1), 1, shares)

    @property
    def due_age(self) -> np.ndarray:
        """The age by which each part falls due: its own by the records, or that of its set."""
        if self.set_age is not None:
            return self.set_age
        by_record = self.ages.by_record
        return by_record.expected(lambda ages, _: ages) if by_record else self.mean_age

    @cached_property
    def equivalent_age(self) -> np.ndarray:
        """`due_age`, lowered for the chance that the part has been replaced elsewhere.

        A part that is known to have this age would save as much if it were replaced.
        """
        if self.set_age is not None or not self.ages.by_record or not self.replace_at:
            return self.due_age
        grid = np.linspace(0, self.life.ppf(np.array([0.999]))[0], 200)
        saving = np.maximum.accumulate(self.saving_at(grid)) + 1e-9 * grid
        mean = self.ages.expected(lambda ages, _: np.interp(ages, grid, saving))
        in_doubt = self.mean_age < 0.99 * self.due_age
        return np.where(in_doubt, np.interp(mean, saving, grid).clip(0, self.due_age), self.due_age)

    @property
    def most_age(self) -> np.ndarray:
        """A cap on the age of each part that has probably been replaced elsewhere; else infinite.

        Such a part goes on being renewed without our knowing, so its true age stops growing.
        """
        return np.where(self.equivalent_age < 0.8 * self.due_age, self.equivalent_age, np.inf)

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
    end = 1.01 * (
        parts.ages.oldest + horizon_days * (parts.daily_usage * parts.lasts.clip(1)).max()
    )
    return np.append(0, np.geomspace(min(end, parts.life.mean()) / 1000, end, 400))
