"""What planned work saves. Every saving that a run states, foreseen or earned, is reckoned here.

A planned replacement avoids some failures, now or later: see `long_run.failures_avoided`. Work
saves what those failures would have cost, less its own parts, fitting and visits.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from analytics.numerics.ranges import Z

# A count or a cost. An array has a value for each simulation, month or group of parts.
Amount = float | np.ndarray
# Past five years a payback means nothing, since most vehicles change hands by then.
_LONGEST_PAYBACK_MONTHS = 60


@dataclass(frozen=True)
class Costs:
    """The whole cost of a planned replacement, of a failure, and of a call-in."""

    planned: Amount
    failure: Amount
    visit: float = 0

    def if_dearer(self, extra: float) -> Self:
        """The same costs if a failure cost so much more."""
        return replace(self, failure=self.failure + extra)


@dataclass(frozen=True)
class Work:
    """Planned replacements, the failures that they avoid, and the call-ins made for them."""

    planned: Amount = 0.0
    avoided: Amount = 0.0
    visits: Amount = 0.0

    def saving(self, costs: Costs) -> np.ndarray:
        """What the work saves against running to failure."""
        spent = self.planned * costs.planned + self.visits * costs.visit
        return np.asarray(self.avoided * costs.failure - spent)

    def beyond(self, other: "Work", share: Amount = 1) -> "Work":
        """What this work adds to that share of the other."""
        return Work(
            self.planned - share * other.planned,
            self.avoided - share * other.avoided,
            self.visits - share * other.visits,
        )

    def displaces(self, practice: "Work", continued: float = 0) -> np.ndarray:
        """The share of the workshop's own work that this takes the place of, one for one.

        `continued` is how much of it is seen to go on. What no list replaces goes on too, so
        nothing is claimed for ending it.
        """
        displaced = np.minimum(np.maximum(practice.planned - continued, 0), self.planned)
        return np.asarray(displaced / np.maximum(practice.planned, 1e-9))


def saving_if_it_lasts(saving: Amount, extra_cost: Amount, lasts: Amount) -> np.ndarray:
    """A replacement's `saving`, for a part that `lasts` so many times as long as the next one will.

    The failure that it spares costs `extra_cost` all the same, but the life that it throws away is
    worth that much more.
    """
    return np.asarray(extra_cost + (saving - extra_cost) * lasts)


def net_of_visits(saving: float, call_ins: int, visit_cost: float) -> float:
    """What replacements save once the call-ins that were made for them are paid for."""
    return saving + float(Work(visits=call_ins).saving(Costs(0, 0, visit_cost)))


@dataclass(frozen=True)
class PlanYears:
    """Two years of the lists for one group of parts, with a value for each simulation."""

    first: Work
    second: Work
    practice: Work
    """A year of the planned work that the workshop does by itself."""
    failures: float
    """In a year, if run to failure."""
    costs: Costs

    def saving(self, extra_cost: float = 0) -> np.ndarray:
        """The first year's saving against today's practice, if a failure cost so much more."""
        return self._net(self.first).saving(self.costs.if_dearer(extra_cost))

    @property
    def later_saving(self) -> float:
        """The second year's, when the backlog is done."""
        return float(self._net(self.second).saving(self.costs).mean())

    @property
    def failures_avoided(self) -> np.ndarray:
        """The second year's, up to all that there are, with the spread of the first year's."""
        first, second = (np.asarray(self._net(year).avoided) for year in (self.first, self.second))
        spread = first / first.mean() if first.mean() > 0 else np.ones(len(first))
        most = self._failures_today
        return np.asarray(np.clip(np.clip(second.mean(), 0, most) * spread, 0, most))

    @property
    def run_to_failure_cost(self) -> float:
        return float(self.failures * self.costs.failure)

    @property
    def cost_today(self) -> float:
        """A year's failures and planned work, as the workshop goes about it by itself."""
        planned = self.practice.planned * self.costs.planned
        return float(self._failures_today * self.costs.failure + planned)

    @property
    def _failures_today(self) -> float:
        return max(self.failures - float(self.practice.avoided), 0)

    def _net(self, year: Work) -> Work:
        return year.beyond(self.practice, year.displaces(self.practice))


@dataclass(frozen=True)
class Payback:
    outlay: float
    """The most by which the bills run ahead of today's."""
    months: int | None
    """Until that lead is gone; None if it outlasts five years."""


def payback(first_year: np.ndarray, later_month: float) -> Payback:
    """From what each month of the first year takes off the bills, and what any later one does."""
    later = np.full(_LONGEST_PAYBACK_MONTHS - len(first_year), later_month)
    balance = np.append(first_year, later).cumsum()
    deepest = int(balance[: 2 * len(first_year)].argmin())
    repaid = np.flatnonzero(balance[deepest:] >= 0)
    months = deepest + int(repaid[0]) + 1 if len(repaid) else None
    return Payback(float(max(-balance[deepest], 0)), months)


@dataclass(frozen=True)
class WorkDone:
    """The listed replacements of one group of parts that were made in some time."""

    work: Work
    plausible_avoided: Sequence[float]
    """The failures that they avoid under other plausible life models."""
    practice: Work
    """What the workshop used to do by itself in as long a time."""
    unlisted: float
    """The planned replacements that it still made by itself."""
    costs: Costs
    extra_costs: tuple[float, float] = (0, 0)
    """By how much a failure may cost less, and more, where its cost is only assumed."""

    @property
    def net(self) -> Work:
        """Listed work that only took the place of the workshop's own earns nothing more."""
        return self.work.beyond(self.practice, self.work.displaces(self.practice, self.unlisted))

    @property
    def variance(self) -> float:
        """The model is in doubt, and so is how many of those parts would really have failed."""
        counts = np.var(self.plausible_avoided or [0]) + max(float(self.work.avoided), 0)
        return float(counts * self.costs.failure**2)


def earned(
    done: Sequence[WorkDone], call_ins: int, visit_cost: float, unmodelled: float = 0
) -> tuple[float, float, float]:
    """What the work has earned, and the ends of its range.

    `unmodelled` is what the lists expected of the work on parts that have no model today. It
    counts in full, give or take a half.
    """
    savings = np.full(3, net_of_visits(unmodelled, call_ins, visit_cost))
    for group in done:
        extras = 0, *group.extra_costs
        savings += [group.net.saving(group.costs.if_dearer(extra)) for extra in extras]
    margin = Z * sum(group.variance for group in done) ** 0.5 + abs(unmodelled) / 2
    return float(savings[0]), float(savings[1:].min() - margin), float(savings[1:].max() + margin)


def total_with_range(simulated: Sequence[np.ndarray]) -> tuple[float, float, float]:
    """The mean of the groups' sum over the simulations, and the ends of its 95% range."""
    total = np.sum(simulated, axis=0)
    mean, margin = float(total.mean()), Z * float(total.std(ddof=1))
    return mean, mean - margin, mean + margin
