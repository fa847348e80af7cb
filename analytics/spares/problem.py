"""Replacement and stock over a finite horizon (Bülbül 2014): the problem and its answer.

Each period: choose parts to replace and an order, which arrives at once. A part of age a then
fails with probability p(a). With a spare on hand it is replaced; otherwise the machine waits and
must get a part at the start of the next period, as must a part of age N. At the end, waiting
machines cost procurement plus replacement, and leftovers return their procurement cost.
"""

from dataclasses import astuple, dataclass, field
from math import inf

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class JointCosts:
    """The five costs of the joint problem, all in one currency."""

    shortage: float
    """The cost of each failure that finds no spare."""
    failure: float
    """The cost of each failure, on top of its part and the fitting."""
    replacement: float
    """The cost of fitting one part."""
    procurement: float
    """The cost of buying one part."""
    holding: float
    """The cost of each spare that is left at the end of a period."""

    def __post_init__(self) -> None:
        if not all(0 <= cost < inf for cost in astuple(self)):
            raise ValueError("costs must be finite and not negative")

    @property
    def new_part(self) -> float:
        """The cost of buying and fitting one part."""
        return self.procurement + self.replacement


@dataclass(frozen=True)
class JointProblem:
    """Machines with one part each, whose replacements and spares are planned over `periods`."""

    costs: JointCosts
    failure_probability: NDArray[np.float64]
    """The chance of failing within a period, by age 0..N-1. `pooled` also takes a row per machine.
    """
    periods: int
    initial_ages: NDArray[np.int64]
    """The age of each machine's part at the start, in periods from 0 to N."""
    initial_stock: int = 0
    row_of_machine: NDArray[np.int64] | None = None
    """Which row of probabilities each machine has, where machines share rows."""
    itemised: bool = False
    """Whether plans give their cost by kind too, which takes several times as long."""

    def __post_init__(self) -> None:
        chances = np.asarray(self.failure_probability, dtype=float)
        ages = np.asarray(self.initial_ages, dtype=np.int64)
        object.__setattr__(self, "failure_probability", chances)
        object.__setattr__(self, "initial_ages", ages)
        if ages.ndim != 1 or not ages.size:
            raise ValueError("initial_ages needs an age for at least one machine")
        fitting = chances.shape[:-1] in ((), ages.shape) or self.row_of_machine is not None
        if not chances.ndim or not chances.size or not fitting:
            raise ValueError("failure_probability needs one row of ages, or one for each machine")
        if not ((chances >= 0) & (chances <= 1)).all():
            raise ValueError("each failure_probability must be between 0 and 1")
        if ages.min() < 0 or ages.max() > self.age_limit:
            raise ValueError(
                f"initial_ages must be between 0 and {self.age_limit}, "
                "the number of ages in failure_probability"
            )
        if self.periods < 1 or self.initial_stock < 0:
            raise ValueError("periods must be at least 1, and initial_stock at least 0")

    @property
    def machines(self) -> int:
        """The number of machines."""
        return len(self.initial_ages)

    @property
    def rows(self) -> NDArray[np.int64]:
        """For each machine, its row in `failure_probability`."""
        if self.row_of_machine is not None:
            return self.row_of_machine
        return np.arange(self.machines) % len(np.atleast_2d(self.failure_probability))

    @property
    def age_limit(self) -> int:
        """N, the age at which a part must be replaced."""
        return int(self.failure_probability.shape[-1])


@dataclass(frozen=True)
class JointPlan:
    """A method's expected cost over the horizon, and what it does in the first period."""

    cost: float
    first_order: int
    first_replacements: tuple[bool, ...]
    """Whether each machine's part is replaced in the first period."""
    standard_error: float = 0.0
    """The standard error of `cost` where it had to be simulated; 0 where it is exact."""
    by_kind: dict[str, float] = field(default_factory=dict, compare=False)
    """`cost` under the names of `JointCosts`, if the problem is itemised."""
    rule: str = field(default="", compare=False)
    """What a heuristic does, in words."""
