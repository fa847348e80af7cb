"""Interval and order quantity together, by lexicographic goal programming (Hoseini et al.)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import ceil, floor, sqrt
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analytics.life.distributions import Life
from analytics.replacement.durations import cycles

Values = NDArray[np.float64]
Goal = Literal[
    "budget",
    "coverage",
    "score",
    "inventory_cost",
    "cost_rate",
    "availability",
    "residual_life",
    "reliability",
]

PUBLISHED_PRIORITIES: tuple[tuple[Goal, ...], ...] = (
    ("budget", "coverage"),
    ("score", "inventory_cost"),
    ("cost_rate", "availability", "residual_life", "reliability"),
)
_MORE_IS_BETTER = ("coverage", "score", "availability", "reliability")
_MAX_QUANTITIES = 2_000_000
_TIE = 1e-12


@dataclass(frozen=True)
class Intervals:
    """The candidate replacement intervals, with their criteria."""

    interval: Values
    cycle_length: Values
    cost_rate: Values
    availability: Values
    residual_life: Values
    """The mean life that a part still has when it is replaced at the interval."""
    reliability: Values

    @cached_property
    def score(self) -> Values:
        """Ratio-scale AHP with equal weights. A criterion that is constant is left out."""
        merits = [1 / self.cost_rate, self.availability, 1 / self.residual_life, self.reliability]
        telling = [merit for merit in merits if np.ptp(merit) > 1e-6 * merit.max()] or merits
        return np.asarray(np.mean([merit / merit.sum() for merit in telling], axis=0))


@dataclass(frozen=True)
class Purchasing:
    """What buying and holding a part costs over the planning horizon."""

    horizon: float
    """The use to provide for, in the life's unit. For a fleet, summed over its parts."""
    order_cost: float
    holding_cost: float
    """The cost of holding one spare over the whole horizon."""
    unit_price: float


@dataclass(frozen=True)
class OrderChoice:
    """The interval and order quantity that come nearest to the goals, and what they cost."""

    index: int
    """The position of the chosen interval among the candidates."""
    interval: float
    order_quantity: int
    demand: float
    spend: float
    inventory_cost: float
    deviations: dict[Goal, float]
    """By how much each goal is missed, as a share of the goal."""


def assess_intervals(
    life: Life,
    intervals: ArrayLike,
    preventive_cost: float,
    failure_cost: float,
    preventive_duration: float = 0.0,
    failure_duration: float = 0.0,
) -> Intervals:
    """Work out the four criteria of each interval. One that no part reaches is left out.

    Durations are in the life's unit.
    """
    ages = np.asarray(intervals, dtype=float)
    # Further out, the residual life is a quotient of rounding errors.
    ages = ages[life.sf(ages) > 1e-7]
    if not ages.size:
        raise ValueError("practically no part lives as long as any of the intervals")
    costs, durations = (preventive_cost, failure_cost), (preventive_duration, failure_duration)
    cycle = cycles(life, costs, durations, ages)
    return Intervals(
        interval=ages,
        cycle_length=cycle.length,
        cost_rate=cycle.cost_rate,
        availability=cycle.availability,
        residual_life=np.maximum((life.mean() - cycle.working) / cycle.reliability, _TIE * ages),
        reliability=cycle.reliability,
    )


def inventory_cost(purchasing: Purchasing, demand: float, quantity: ArrayLike) -> Values:
    """The cost of ordering and holding over the horizon, for each order quantity."""
    size = np.asarray(quantity, dtype=float)
    return demand * purchasing.order_cost / size + purchasing.holding_cost * size / 2


def choose_order(
    intervals: Intervals,
    purchasing: Purchasing,
    goals: Mapping[Goal, float],
    priorities: Sequence[Sequence[Goal]] = PUBLISHED_PRIORITIES,
) -> OrderChoice:
    """Minimise the missed shares of the goals, one level of `priorities` after another.

    Doing better than a goal is never penalised, and a goal with no value is not pursued.
    `coverage` is the order quantity over the planned replacements, horizon / interval; its goal
    is 1 unless given. Remaining ties go to the lower cost rate, then the lower inventory cost.
    """
    targets = dict(goals)
    if any("coverage" in level for level in priorities):
        targets.setdefault("coverage", 1.0)
    if min(*targets.values(), purchasing.horizon, purchasing.holding_cost) <= 0:
        raise ValueError("the goals, the horizon and the holding cost must be above zero")
    choices = [
        _best_quantity(intervals, index, purchasing, targets, priorities)
        for index in range(len(intervals.interval))
    ]
    levels = [
        np.array([sum(choice.deviations.get(goal, 0.0) for goal in level) for choice in choices])
        for level in priorities
    ]
    return choices[
        _lexicographic_minimum([*levels, intervals.cost_rate / intervals.cost_rate.max()])
    ]


def _best_quantity(
    intervals: Intervals,
    index: int,
    purchasing: Purchasing,
    targets: Mapping[Goal, float],
    priorities: Sequence[Sequence[Goal]],
) -> OrderChoice:
    demand = float(purchasing.horizon / intervals.cycle_length[index])
    planned = purchasing.horizon / intervals.interval[index]
    # Only coverage and inventory cost depend on the quantity: the best lies between their optima.
    economic = sqrt(2 * demand * purchasing.order_cost / purchasing.holding_cost)
    optima = economic, planned * targets["coverage"] if "coverage" in targets else economic
    if not abs(optima[0] - optima[1]) <= _MAX_QUANTITIES:
        raise ValueError("the order would run to millions of parts: check the horizon's unit")
    quantities = np.arange(max(floor(min(optima)), 1), max(ceil(max(optima)), 1) + 1)
    inventory = inventory_cost(purchasing, demand, quantities)
    achieved: dict[Goal, float | Values] = {
        "budget": purchasing.unit_price * demand,
        "coverage": quantities / planned,
        "score": intervals.score[index],
        "inventory_cost": inventory,
        "cost_rate": intervals.cost_rate[index],
        "availability": intervals.availability[index],
        "residual_life": intervals.residual_life[index],
        "reliability": intervals.reliability[index],
    }
    missed = {}
    for goal, target in targets.items():
        excess = (achieved[goal] / target - 1) * (-1 if goal in _MORE_IS_BETTER else 1)
        missed[goal] = np.broadcast_to(np.where(excess > _TIE, excess, 0.0), quantities.shape)
    nothing = np.zeros(len(quantities))
    levels = [sum((missed.get(goal, nothing) for goal in level), nothing) for level in priorities]
    best = _lexicographic_minimum([*levels, inventory / inventory.max()])
    return OrderChoice(
        index=index,
        interval=float(intervals.interval[index]),
        order_quantity=int(quantities[best]),
        demand=demand,
        spend=purchasing.unit_price * demand,
        inventory_cost=float(inventory[best]),
        deviations={goal: float(shares[best]) for goal, shares in missed.items()},
    )


def _lexicographic_minimum(levels: Sequence[Values]) -> int:
    running = np.arange(len(levels[0]))
    for level in levels:
        running = running[level[running] <= level[running].min() + _TIE]
    return int(running[0])
