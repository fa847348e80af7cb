"""Age replacement when replacements take time."""

from dataclasses import dataclass

import numpy as np

from analytics.life.distributions import Life
from analytics.replacement.policy import Policy, cheapest

# Of a planned replacement, and of a failure. Durations are in the life's own unit.
Pair = tuple[float, float]


@dataclass(frozen=True)
class Cycles:
    """The cycle from one replacement to the next, with one entry for each replacement age."""

    reliability: np.ndarray
    """The share of parts that reach the replacement age."""
    working: np.ndarray
    """The mean use in a cycle."""
    length: np.ndarray
    """That use plus the mean time that the replacement takes."""
    cost_rate: np.ndarray

    @property
    def availability(self) -> np.ndarray:
        """The share of a cycle in which the part is working."""
        return self.working / self.length

    def criteria(self) -> np.ndarray:
        """Reliability, cost rate and share of downtime, a row per age."""
        return np.column_stack([self.reliability, self.cost_rate, 1 - self.availability])


def cycles(life: Life, costs: Pair, durations: Pair, ages: np.ndarray) -> Cycles:
    """A cycle lasts L = M + Tp R + Tf F and costs cp R + cf F.

    Güner (2019) prints M where the mean life of those that fail belongs; this is the right form.
    """
    surviving, working = life.sf(ages), life.restricted_mean(ages)
    cost, down = (pair[0] * surviving + pair[1] * (1 - surviving) for pair in (costs, durations))
    return Cycles(surviving, working, working + down, cost / (working + down))


def best_age_with_durations(life: Life, costs: Pair, durations: Pair, ages: np.ndarray) -> Policy:
    """The cheapest of `ages` when the time that replacements take counts in the cycle."""
    rates = cycles(life, costs, durations, ages).cost_rate
    return cheapest(ages, rates, costs[1] / (life.mean() + durations[1]))
