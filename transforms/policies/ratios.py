"""One part's age replacement policy at every cost ratio, with its uncertainty."""

import numpy as np
import polars as pl

from analytics.life.renewal import renewal_function
from analytics.numerics.ranges import central_range
from analytics.replacement.age import age_cost_rates, best_age_policy
from analytics.replacement.policy import lowest_points, pays
from transforms.policies.case import PartCase
from transforms.warehouse.checks import gather
from transforms.warehouse.results import Results
from transforms.warehouse.tables.policies import POLICIES


class PolicyUncertainty:
    """How uncertain a policy is: each age's cost against running to failure, by plausible model."""

    def __init__(
        self, case: PartCase, *, block: bool = False, ages: np.ndarray | None = None
    ) -> None:
        """With `block`, the ages are intervals at which a part goes whatever its own age.

        `ages` takes the place of the part's grid.
        """
        lives, self._ages = case.draws or (case.life,), case.ages if ages is None else ages
        if block:
            self._failed = np.array([renewal_function(life, self._ages) for life in lives])
            self._cycles = np.array([self._ages / life.mean() for life in lives])
        else:
            self._failed = 1 - np.array([life.sf(self._ages) for life in lives])
            self._cycles = np.array(
                [life.restricted_mean(self._ages) / life.mean() for life in lives]
            )
        self._parts = 1 + block * self._failed

    def chance_it_pays(self, age: float, ratio: float) -> float:
        """The share of the models under which replacing at this age beats running to failure."""
        return float((self.efficiency(ratio)[:, self._ages == age] < 1).mean())

    def chance_any_age_pays(self, ratio: float) -> float:
        """The share of the models under which some age beats running to failure."""
        return float(np.mean(self._best_ages(ratio) < self._ages[-1]))

    def best_age_range(self, ratio: float) -> tuple[float, float | None]:
        """The best age's 95% range, off the grid. An upper end of None is running to failure."""
        low, high = central_range(self._best_ages(ratio)).tolist()
        return low, high if high < self._ages[-1] else None

    def _best_ages(self, ratio: float) -> np.ndarray:
        efficiency = self.efficiency(ratio)
        best = lowest_points(self._ages, efficiency)
        return np.where(pays(efficiency.min(axis=1), 1), best, self._ages[-1])

    def efficiency(self, ratio: float) -> np.ndarray:
        return (self._parts + ratio * self._failed) / self._cycles / (1 + ratio)


def policies_by_ratio(case: PartCase, ratios: list[float], doubt: PolicyUncertainty) -> Results:
    """The rows of mart.policies and mart.cost_curves, at these ratios and the part's own."""
    results: list[Results] = []
    for ratio in sorted({*ratios, case.ratio}):
        key = {**case.key, "ratio": ratio, "deciding": ratio == case.ratio}
        best = best_age_policy(case.life, *case.costs_at(ratio), case.ages)
        row = {**POLICIES.blank(), **key, **vars(best)}
        row["probability_any_pays"] = doubt.chance_any_age_pays(ratio)
        if best.best_age:
            low, high = doubt.best_age_range(ratio)
            row |= {
                "best_age_low": min(low, best.best_age),
                "best_age_high": high and max(high, best.best_age),
                "probability_pays": doubt.chance_it_pays(best.best_age, ratio),
            }
        rates = age_cost_rates(case.life, *case.costs_at(ratio), case.ages)
        curve = {"age": case.ages, "cost_rate": rates}
        curve["efficiency"] = rates / best.run_to_failure_cost_rate
        results.append({"policies": [row], "cost_curves": pl.DataFrame(key | curve)})
    return gather(*results)
