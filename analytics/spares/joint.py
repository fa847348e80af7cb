"""Every method for replacement and stock together, by name."""

from collections.abc import Callable

from analytics.spares.exact import optimal
from analytics.spares.heuristics import myopic, stationary, steady_state
from analytics.spares.pooled import pooled
from analytics.spares.problem import JointPlan, JointProblem

METHODS: dict[str, Callable[[JointProblem], JointPlan]] = {
    "optimal": optimal,
    "myopic": myopic,
    "stationary": stationary,
    "steady_state": steady_state,
    "pooled": pooled,
}
