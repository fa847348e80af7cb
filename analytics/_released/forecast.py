"""Simulating the plan on the fleet's own parts, each time with other plausible life models.

This belongs to the planner of version 0.1, in which a visit is free and stock is no limit. It stays
for programs that call it. Runs use `analytics.planning.simulation` in its place.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analytics._released.visits import Visits, choose_visits
from analytics.planning.failures import plays_for as plays_for
from analytics.planning.in_use import HIGHEST_HAZARD, PartsInUse, cumulative_hazard, reachable_ages

# The ages, in replacement intervals, at which a replacement's saving is tabulated.
_STEP = 0.005
_INTERVALS = np.arange(0, 10, _STEP)


@dataclass(frozen=True)
class Forecast:
    """Simulated replacements. Each array is indexed by simulation, group of parts and period."""

    failures: np.ndarray
    planned: np.ndarray
    saved: np.ndarray
    """What the planned replacements are expected to save."""
    waiting_visits: np.ndarray
    """The visits that were due but found no room, by simulation and period."""


def forecast_replacements(
    groups: Sequence[PartsInUse],
    period_days: Sequence[float],
    *,
    capacity: int = 0,
    share_days: float = 0,
    plays: int = 100,
    seed: int = 0,
) -> Forecast:
    """Simulate failures and call-ins over consecutive periods, `plays` times.

    `capacity` is the number of planned visits in a period; with none, every part runs to failure. A
    part due within `share_days` after the period joins a visit that is made anyway.
    """
    rng = np.random.default_rng(seed)
    fleet = _Fleet(groups, sum(period_days))
    shape = (plays, len(groups), len(period_days))
    counts = np.zeros((3, *shape))
    waiting = np.zeros((plays, len(period_days)))
    for simulation in range(plays):
        fleet.start(simulation, rng)
        for period, days in enumerate(period_days):
            visits = fleet.book(days, share_days, capacity) if capacity else None
            counts[:, simulation, :, period] = fleet.advance(days, visits, rng)
            if visits:
                waiting[simulation, period] = max(visits.priority.max() - capacity, 0)
    failures, planned, saved = counts
    return Forecast(failures, planned, saved, waiting)


class _Fleet:
    """All groups' parts in one set of arrays, timed in days from the start of the period."""

    def __init__(self, groups: Sequence[PartsInUse], horizon_days: float) -> None:
        self.groups = groups
        self.group = np.repeat(np.arange(len(groups)), [len(group.vehicle) for group in groups])
        self.vehicle = np.concatenate([group.vehicle for group in groups])
        self.rate = np.concatenate([group.daily_usage for group in groups])
        self.first_due = np.concatenate([group.days_to_due() for group in groups])
        self.first_saving = np.concatenate([group.saving_when_due() for group in groups])
        limits = np.array([group.replace_at or np.inf for group in groups])
        self.interval = limits[self.group] / self.rate
        self.savings = np.array(
            [
                group.saving_at(group.replace_at * _INTERVALS)
                if group.replace_at
                else 0 * _INTERVALS
                for group in groups
            ]
        )
        self.grids = [reachable_ages(group, horizon_days) for group in groups]

    def start(self, simulation: int, rng: np.random.Generator) -> None:
        self.due, self.saving = self.first_due.copy(), self.first_saving.copy()
        hazards, remaining = [], []
        for group, grid in zip(self.groups, self.grids, strict=True):
            hazard = cumulative_hazard(group.plausible_life(simulation), grid)
            age = group.ages.sample(rng)
            ends = np.interp(age, grid, hazard) + rng.exponential(size=len(age))
            remaining.append(np.maximum(np.interp(ends, hazard, grid) - age, 0))
            hazards.append(hazard)
        self.fails = np.concatenate(remaining) / self.rate
        # Groups lie side by side on one axis, each closed by its grid's end.
        self.hazard_axis = np.concatenate(
            [2 * HIGHEST_HAZARD * at + np.append(h, h[-1] + 1e-9) for at, h in enumerate(hazards)]
        )
        self.age_axis = np.concatenate([np.append(grid, grid[-1]) for grid in self.grids])
        self.highest = np.array([hazard[-1] for hazard in hazards])

    def book(self, days: float, share_days: float, capacity: int) -> Visits:
        return choose_visits(
            self.vehicle,
            self.due,
            self.saving,
            period_days=days,
            share_days=share_days,
            capacity=capacity,
        )

    def advance(self, days: float, visits: Visits | None, rng: np.random.Generator) -> np.ndarray:
        """Run one period; return each group's failures, planned replacements and saving."""
        failures, planned, saved = counts = np.zeros((3, len(self.groups)))
        if visits:
            booked = np.flatnonzero(visits.booked)
            visit_day = np.full(self.vehicle.max() + 1, float(days))
            np.minimum.at(visit_day, self.vehicle[booked], np.maximum(self.due[booked], 0))
            kept = booked[self.fails[booked] > visit_day[self.vehicle[booked]]]
            day = visit_day[self.vehicle[kept]]
            saved += np.bincount(self.group[kept], self._saving_on(kept, day), len(self.groups))
            planned += self._renew(kept, day, rng)
        failed = np.flatnonzero(self.fails < days)
        while len(failed):
            failures += self._renew(failed, self.fails[failed], rng)
            failed = failed[self.fails[failed] < days]
        self.fails -= days
        self.due -= days
        overdue = np.flatnonzero(self.due < 0)
        self.saving[overdue] = self._saving_on(overdue, 0)
        return counts

    def _saving_on(self, parts: np.ndarray, day: np.ndarray | float) -> np.ndarray:
        age = 1 + (day - self.due[parts]) / self.interval[parts]
        return self.savings[
            self.group[parts], (age / _STEP + 0.5).clip(0, len(_INTERVALS) - 1).astype(int)
        ]

    def _renew(self, parts: np.ndarray, day: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        group = self.group[parts]
        hazard = np.minimum(rng.exponential(size=len(parts)), self.highest[group])
        life = np.interp(2 * HIGHEST_HAZARD * group + hazard, self.hazard_axis, self.age_axis)
        self.fails[parts] = day + np.maximum(life / self.rate[parts], 0.1)
        self.due[parts] = day + self.interval[parts]
        self.saving[parts] = self.savings[group, round(1 / _STEP)]
        return np.bincount(group, minlength=len(self.groups))
