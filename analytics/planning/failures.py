"""The failures to expect if the workshop goes on replacing parts early as it has been."""

import numpy as np

from analytics.life.lifetimes import Lifetimes
from analytics.planning.in_use import PartsInUse, cumulative_hazard, reachable_ages


def plays_for(parts_in_use: int, most: int) -> int:
    """How many simulations to run: `most`, or fewer for a large fleet, whose totals vary less."""
    return int(np.clip(most * 5000 // parts_in_use, 20, most))


def forecast_failures(
    parts: PartsInUse,
    habit: Lifetimes,
    days: float,
    comeback_days: float,
    daily_leaving: float,
    plays: int,
    seed: int,
) -> np.ndarray:
    """Simulate the next `days`, and return the number of failures in each of `plays` simulations.

    `habit` holds the ages at which the workshop has lately replaced working parts, marked there as
    `failed`. A failure within `comeback_days` of a replacement is not counted, and vehicles leave
    the records at the rate `daily_leaving`.
    """
    rng, grid = np.random.default_rng(seed), reachable_ages(parts, days)
    ages, replaced, at_risk = habit.failure_counts()
    planned = np.cumsum(-np.log(np.maximum(1 - replaced / at_risk, 0.05)))
    planned = np.append(0, planned)[np.searchsorted(ages, grid, side="right")]

    def further_use(hazard: np.ndarray, age: np.ndarray) -> np.ndarray:
        ends = np.interp(age, grid, hazard) + rng.exponential(size=len(age))
        return np.maximum(np.interp(ends, hazard, grid, right=np.inf) - age, 0)

    # Interpolation is several times as fast on ages that are nearly in order.
    order = np.argsort(parts.mean_age, kind="stable")
    counts = np.zeros(plays)
    for replication in range(plays):
        hazard = cumulative_hazard(parts.plausible_life(replication), grid)
        age, rate = parts.ages.sample(rng)[order], parts.daily_usage[order]
        left = np.full(len(parts.vehicle), days)
        later, seen = rate * parts.lasts[order], parts.seen[order]
        if daily_leaving:
            left = np.minimum(left, rng.exponential(1 / daily_leaving, len(left)))
        while len(age):
            fails = further_use(hazard, age) / rate
            lasts = np.minimum(fails, further_use(planned, age) / rate) if planned[-1] else fails
            inside = lasts < left
            counted = inside & (lasts == fails) & (age / rate + lasts > comeback_days)
            if parts.seen_share is not None:
                counted &= rng.random(len(seen)) < seen
            counts[replication] += counted.sum()
            rate = later = later[inside]
            seen, left = seen[inside], (left - np.maximum(lasts, 0.1))[inside]
            age = np.zeros(len(rate))
    return counts
