"""What replacing a part at each age gains, and what waiting costs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat

import numpy as np

from analytics.life.distributions import Life
from analytics.life.renewal import renewal_function
from analytics.planning.curves import Curves
from analytics.planning.in_use import PartsInUse
from analytics.planning.long_run import Successor, failures_avoided
from analytics.planning.saving import Costs, Work, saving_if_it_lasts

# Ages then lie about 1% of the oldest apart or less, which is finer than any advised age.
_POINTS = 240
# Mean waits for a visit, in multiples of a part's best age.
_WAITS = np.array([0, 0.03, 0.1, 0.2, 0.35, 0.5, 0.75, 1, 1.5, 2.5, 5, 20])


def age_points(life: Life, *, as_set: bool = False) -> np.ndarray:
    """Ages up to one that hardly any part reaches, or by which a set's failures have settled."""
    end = 6 * life.mean() if as_set else min(life.ppf(np.array([0.9999]))[0], 40 * life.mean())
    return end * np.linspace(0, 1, _POINTS) ** 1.5


def avoided_at(
    life: Life, ages: np.ndarray, *, as_set: bool = False, successor: Successor | None = None
) -> np.ndarray:
    """`failures_avoided` at any ages, however many and however great."""
    points = age_points(life, as_set=as_set)
    return np.interp(
        ages, points, failures_avoided(life, points, as_set=as_set, successor=successor)
    )


@dataclass(frozen=True)
class _Cycle:
    """For each age: the chance of reaching it, and the failures and the use up to it."""

    ages: np.ndarray
    surviving: np.ndarray
    failures: np.ndarray
    use: np.ndarray
    failure_cost: float
    """What a failure costs beyond the planned replacement that it may stand in for."""

    @classmethod
    def of(cls, parts: PartsInUse) -> "_Cycle":
        life, ages = parts.life, age_points(parts.life, as_set=parts.set_age is not None)
        if parts.set_age is not None:
            return cls(
                ages, np.ones(_POINTS), renewal_function(life, ages), ages, parts.failure_cost
            )
        surviving, extra = life.sf(ages), parts.failure_cost - parts.preventive_cost
        return cls(ages, surviving, 1 - surviving, life.restricted_mean(ages), extra)

    def cost_rates(self, planned_cost: float) -> np.ndarray:
        return (planned_cost + self.failure_cost * self.failures) / np.maximum(self.use, 1e-300)

    def with_waits(self, planned_cost: float, visit_cost: float) -> np.ndarray:
        """Rows of mean waits for a visit, head starts on the best age, and added cost rates.

        Visits come at random, and the vehicle can be called in at a second, later age. The pair of
        ages with the least long-run cost is found among all pairs.
        """
        ideal = self.cost_rates(planned_cost)
        best = self.ages[ideal.argmin()]
        starts = self.ages[self.ages <= best, None]
        middles, found = (self.ages[1:] + self.ages[:-1]) / 2, [(0.0, 0.0, 0.0)]
        for wait in best * _WAITS[1:]:
            left, left_at_end = (
                np.exp(-np.maximum(ages - starts, 0) / wait) for ages in (middles, self.ages[1:])
            )
            failures, use = (
                np.cumsum(np.diff(curve) * left, 1) for curve in (self.failures, self.use)
            )
            called = visit_cost * self.surviving[1:] * left_at_end
            rates = (planned_cost + self.failure_cost * failures + called) / np.maximum(use, 1e-300)
            start = starts[rates.min(axis=1).argmin(), 0]
            found.append((wait, best - start, max(rates.min() - ideal.min(), 0)))
        return np.array(found).T


class Economics:
    """The costs of several groups of parts, each under its own life model and replacement age."""

    def __init__(
        self, groups: Sequence[PartsInUse], visit_cost: float, sizes: Sequence[int] = ()
    ) -> None:
        """`sizes` says how many of each group's parts are replaced together, where that is many."""
        self._groups, self._cycles = groups, [_Cycle.of(group) for group in groups]
        waits, head_starts, surcharges = zip(
            *(
                cycle.with_waits(group.preventive_cost, visit_cost / size)
                if group.replace_at
                else np.outer([1, 0, 0], _WAITS)
                for group, cycle, size in zip(
                    groups, self._cycles, sizes or repeat(1), strict=False
                )
            ),
            strict=True,
        )
        self.head_start = Curves(waits, head_starts)
        """By the mean use until a visit: how long before its replacement age a part falls due."""
        self.surcharge = Curves(waits, surcharges)
        """By the same: what having to wait for visits, or pay for them, adds to its cost rate."""
        ages = [cycle.ages for cycle in self._cycles]
        self._savings = [
            Work(1, _avoided_by(parts, own)).saving(
                Costs(parts.preventive_cost, parts.failure_cost)
            )
            for parts, own in zip(groups, ages, strict=True)
        ]
        self.saving = Curves(ages, self._savings)
        """What a replacement at an age saves, against running to failure from then on."""
        self._surviving = Curves(ages, [cycle.surviving for cycle in self._cycles])
        self._excess = Curves(ages, list(map(_excess_cost, groups, self._cycles)))
        self._use = Curves(ages, [cycle.use for cycle in self._cycles])
        self._rates = np.array(list(map(_cost_rate, groups)))
        self._extra_costs = np.array(
            [group.failure_cost - group.preventive_cost for group in groups]
        )
        self._oldest = np.array([own[-40] for own in ages])
        self.replace_at = np.array([group.replace_at or np.inf for group in groups])

    @cached_property
    def break_even(self) -> np.ndarray:
        """For each group, the age from which a replacement that is not yet due saves anything."""
        found = []
        for cycle, saving, due in zip(self._cycles, self._savings, self.replace_at, strict=True):
            losing = np.flatnonzero((saving <= 0) & (cycle.ages < due))
            found.append(min(cycle.ages[min(losing.max(initial=0) + 1, _POINTS - 1)], due))
        return np.array(found)

    def saving_of(self, group: np.ndarray, age: np.ndarray, lasts: np.ndarray) -> np.ndarray:
        """`saving` for a part that `lasts` so many times as long as the next one will."""
        return saving_if_it_lasts(self.saving(group, age), self._extra_costs[group], lasts)

    def waiting_cost(
        self, group: np.ndarray, age: np.ndarray, use: np.ndarray, lasts: np.ndarray | float = 1
    ) -> np.ndarray:
        """D(a, L), the cost of leaving a part of age a in place for a further use L.

        It is [k (R(a) - R(a + L)) - g * the integral of R from a to a + L] / R(a), where k is a
        failure's extra cost and g the policy's long-run cost per unit of use. g is multiplied
        by `lasts`, this part's life over that of the next.
        """
        age = np.minimum(age, self._oldest[group])
        excess = self._excess(group, age + use) - self._excess(group, age)
        if np.any(lasts != 1):
            used = self._use(group, age + use) - self._use(group, age)
            excess += self._rates[group] * (1 - lasts) * used
        return np.asarray(excess / self._surviving(group, age))

    def failure_chance(self, group: np.ndarray, age: np.ndarray, use: np.ndarray) -> np.ndarray:
        """The probability that a failure renews the part within that further use."""
        age = np.minimum(age, self._oldest[group])
        return np.asarray(1 - self._surviving(group, age + use) / self._surviving(group, age))

    def ages_if_dearer(self, surcharge: np.ndarray) -> np.ndarray:
        """Each group's replacement age if every part cost so much more; infinite if none pays.

        The policy's own age is stretched as the cheapest age is, so any policy can be rationed.
        """
        ages = self.replace_at.copy()
        for at in np.flatnonzero(np.isfinite(ages) & (surcharge > 0)).tolist():
            parts, cycle, extra = self._groups[at], self._cycles[at], surcharge[at]
            # A bad batch is taken out whatever the budget, and a decision binds.
            if parts.successor or parts.decided_paces is not None:
                continue
            # A set's failures each need a part of their own.
            per_cycle = extra * (1 + cycle.failures * (parts.set_age is not None))
            usual = cycle.cost_rates(parts.preventive_cost)
            dearer = usual + per_cycle / np.maximum(cycle.use, 1e-300)
            pays = dearer.min() < 0.998 * (parts.failure_cost + extra) / parts.life.mean()
            ages[at] *= cycle.ages[dearer.argmin()] / cycle.ages[usual.argmin()] if pays else np.inf
        return ages


def _avoided_by(parts: PartsInUse, ages: np.ndarray) -> np.ndarray:
    as_set = parts.set_age is not None
    return failures_avoided(parts.life, ages, as_set=as_set, successor=parts.successor)


def _cost_rate(parts: PartsInUse) -> float:
    """The long-run cost per unit of use of the parts that follow these."""
    if parts.successor:
        return parts.successor.cost_rate
    return parts.rates().cost(parts.preventive_cost, parts.failure_cost)


def _excess_cost(parts: PartsInUse, cycle: _Cycle) -> np.ndarray:
    """The failures' cost up to each age, less what the same use costs in the long run."""
    return np.asarray(cycle.failure_cost * cycle.failures - _cost_rate(parts) * cycle.use)
