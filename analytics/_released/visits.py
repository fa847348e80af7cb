"""Which vehicles to call in when the workshop cannot take them all.

This belongs to the planner of version 0.1, in which a visit is free and stock is no limit. It stays
for programs that call it. Runs use `analytics.planning.lists` in its place.
"""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Visits:
    """The outcome of booking a period's visits, with one entry for each part in use."""

    priority: np.ndarray
    """The rank of the part's visit, from 1; 0 for a part that is not to be replaced."""
    booked: np.ndarray
    """Whether the part's visit fits within the capacity."""


def choose_visits(
    vehicle: np.ndarray,
    days_to_due: np.ndarray,
    saving: np.ndarray,
    *,
    period_days: float,
    share_days: float,
    capacity: int,
) -> Visits:
    """Book the visits that save most. A part due soon after joins a visit that is made anyway."""
    near = np.flatnonzero((saving > 0) & (days_to_due <= period_days + share_days))
    owner = vehicle[near]
    needed = np.bincount(owner, days_to_due[near] <= period_days, minlength=1) > 0
    called, worth = np.flatnonzero(needed), np.bincount(owner, saving[near], minlength=1)
    place = np.zeros(len(needed), dtype=int)
    place[called[np.argsort(-worth[called], kind="stable")]] = np.arange(1, len(called) + 1)
    priority = np.zeros(len(vehicle), dtype=int)
    priority[near] = place[owner]
    return Visits(priority, (priority > 0) & (priority <= capacity))
