"""Age replacement when replacements take time."""

import numpy as np

from analytics.life.distributions import Life
from analytics.replacement.age import age_cost_rates


def interval_criteria(
    life: Life, costs: tuple[float, float], durations: tuple[float, float], ages: np.ndarray
) -> np.ndarray:
    """Reliability, cost rate and share of downtime, a row per age.

    `costs` and `durations` are those of a planned replacement and of a failure, the durations in
    the life's own unit. A cycle lasts L = M + Tp R + Tf F.
    """
    surviving, working = life.sf(ages), life.restricted_mean(ages)
    down = durations[0] * surviving + durations[1] * (1 - surviving)
    cost = age_cost_rates(life, *costs, ages) * working / (working + down)
    return np.column_stack([surviving, cost, down / (working + down)])
