"""What a policy says about one part."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from analytics.replacement.age import age_cost_rates
from analytics.replacement.policy import cheapest
from transforms.policies.case import PartCase
from transforms.warehouse.results import Results


@dataclass(frozen=True)
class Answer:
    """Every policy is costed per unit of one part's use, so that they can be compared."""

    best_age: float | None
    """The age or interval at which to replace; None for running to failure."""
    cost_rate: float
    results: Results = field(default_factory=dict)
    """Rows of the policy's own views."""

    @classmethod
    def at_age(cls, case: PartCase, age: float | None, results: Results | None = None) -> Self:
        """Replacing at this age of the grid, or running to failure if it does not pay."""
        if age is None or age not in case.paying_ages:
            return cls(None, case.run_to_failure_rate, results or {})
        rate = age_cost_rates(case.life, *case.costs, np.array([age]))[0]
        return cls(float(age), float(rate), results or {})

    @classmethod
    def cheapest_of(cls, case: PartCase, rates: np.ndarray) -> Self:
        """The best point of a cost curve that has a rate for each of `case.ages`."""
        best = cheapest(case.ages, rates, case.run_to_failure_rate)
        return cls(best.best_age, best.cost_rate)
