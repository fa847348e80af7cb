"""Which vehicles to call in when the workshop cannot take them all."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Visits:
    """One entry per part in use."""

    priority: np.ndarray
    """Of the part's visit, from 1; 0 for a part that is not wanted."""
    booked: np.ndarray
    waiting: np.ndarray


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
    pays = saving > 0
    size = int(vehicle.max(initial=0)) + 1
    needed = np.bincount(vehicle[pays & (days_to_due <= period_days)], minlength=size) > 0
    wanted = pays & needed[vehicle] & (days_to_due <= period_days + share_days)
    worth = np.bincount(vehicle[wanted], saving[wanted], minlength=size)
    place = np.empty(size, dtype=int)
    place[np.argsort(-worth, kind="stable")] = np.arange(1, size + 1)
    priority = np.where(wanted, place[vehicle], 0)
    return Visits(priority, wanted & (priority <= capacity), priority > capacity)
