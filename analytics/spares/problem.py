"""Replacement and stock over a finite horizon (Bülbül 2014): the problem and its answer.

Each period: choose parts to replace and an order, which arrives at once. A part of age a then
fails with probability p(a). With a spare on hand it is replaced; otherwise the machine waits and
must get a part at the start of the next period, as must a part of age N. At the end, waiting
machines cost procurement plus replacement, and leftovers return their procurement cost.
"""

from dataclasses import astuple, dataclass
from math import inf

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class JointCosts:
    shortage: float
    """For each failure that finds no spare."""
    failure: float
    """For each failure, on top of its part and the fitting."""
    replacement: float
    """For each part fitted."""
    procurement: float
    """For each part bought."""
    holding: float
    """For each spare left at the end of a period."""

    def __post_init__(self) -> None:
        if not all(0 <= cost < inf for cost in astuple(self)):
            raise ValueError("costs must be finite and not negative")

    @property
    def new_part(self) -> float:
        return self.procurement + self.replacement


@dataclass(frozen=True)
class JointProblem:
    costs: JointCosts
    failure_probability: NDArray[np.float64]
    """Within a period, by age 0..N-1. `pooled` also takes one such row for each machine."""
    periods: int
    initial_ages: NDArray[np.int64]
    """In periods, from 0 to N, for each machine."""
    initial_stock: int = 0
    row_of_machine: NDArray[np.int64] | None = None
    """Where machines share rows of probabilities: which is each one's."""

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
        return len(self.initial_ages)

    @property
    def rows(self) -> NDArray[np.int64]:
        if self.row_of_machine is not None:
            return self.row_of_machine
        return np.arange(self.machines) % len(np.atleast_2d(self.failure_probability))

    @property
    def age_limit(self) -> int:
        return int(self.failure_probability.shape[-1])


@dataclass(frozen=True)
class JointPlan:
    """A method's expected cost over the horizon, and what it does in the first period."""

    cost: float
    first_order: int
    first_replacements: tuple[bool, ...]
    """For each machine."""
    standard_error: float = 0.0
    """Of the cost, where it had to be simulated."""
