"""When a vehicle's absence is too long to be chance."""

import numpy as np

# A vehicle is silent if so long an absence has less than this chance. So one in two hundred of
# those that are still customers is wrongly taken to have left.
CHANCE = 0.005
# A shorter absence is never a departure, since a coach may be off the road for a winter.
SHORTEST_DAYS = 90
# The fleet's rhythm counts as this many visits of the vehicle's own.
PRIOR_VISITS = 1.0


def usual_gap(visits: np.ndarray, span_days: np.ndarray) -> np.ndarray:
    """Each vehicle's mean days between visits, drawn towards the fleet's."""
    gaps = np.maximum(visits - 1, 0)
    fleet_gap = span_days.sum() / gaps.sum() if gaps.sum() else np.inf
    return (span_days + PRIOR_VISITS * fleet_gap) / (gaps + PRIOR_VISITS)


def is_silent(absent_days: np.ndarray, visits: np.ndarray, gap: np.ndarray) -> np.ndarray:
    """Whether each vehicle has stayed away longer than its usual `gap` between visits explains.

    Visits are Poisson with a gamma-distributed rate, so a wait has a Lomax distribution.
    """
    weight = np.maximum(visits - 1, 0) + PRIOR_VISITS
    chance = (1 + np.maximum(absent_days, 0) / (gap * weight)) ** -weight
    return (visits > 0) & (absent_days > SHORTEST_DAYS) & (chance < CHANCE)
