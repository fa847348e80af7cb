"""How much of a plan's long-run saving is left when the workshop cannot take every visit.

This belongs to the planner of version 0.1, in which a visit is free and stock is no limit. It stays
for programs that call it. Runs use `analytics.planning.simulation` in its place.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analytics._released.forecast import forecast_replacements
from analytics.planning.in_use import PartsInUse
from analytics.planning.long_run import long_run_rates

MONTH_DAYS = 365.25 / 12
_SETTLING_MONTHS, _MONTHS = 30, 150
_PARTS_SIMULATED = 40_000


@dataclass(frozen=True)
class Shares:
    """What each group of parts reaches, as a share of what an unlimited workshop would allow."""

    saving: np.ndarray
    failures_avoided: np.ndarray
    replacements: np.ndarray


def shares_within_capacity(
    groups: Sequence[PartsInUse], capacity: int, share_days: float
) -> Shares:
    """Simulate ten years of call-ins with `capacity` visits a month, unless that never binds.

    A vehicle that must wait comes with more parts due, so the saving falls less than the visits do.
    """
    rates = [long_run_rates(group.life, group.replace_at) for group in groups]
    monthly = [
        r.planned * group.daily_usage * MONTH_DAYS for r, group in zip(rates, groups, strict=True)
    ]
    due = np.bincount(np.concatenate([group.vehicle for group in groups]), np.concatenate(monthly))
    if not capacity or -np.expm1(-due).sum() <= capacity:
        return Shares(*np.full((3, len(groups)), float(capacity > 0)))
    simulated = forecast_replacements(
        [replace(group, draws=()) for group in groups],
        [MONTH_DAYS] * _MONTHS,
        capacity=capacity,
        share_days=share_days,
        plays=int(np.clip(_PARTS_SIMULATED // sum(len(group.vehicle) for group in groups), 1, 20)),
    )
    planned, saved = (
        n[..., _SETTLING_MONTHS:].mean(axis=(0, 2)) for n in (simulated.planned, simulated.saved)
    )
    price = np.array([group.preventive_cost for group in groups])
    ideal, each = (
        np.array([counts.sum() for counts in monthly]),
        np.array([group.saving_at_limit() for group in groups]),
    )
    # A replacement's saving and its price together are worth the failures that it avoids.
    pairs = (
        (saved, ideal * each),
        (saved + planned * price, ideal * (each + price)),
        (planned, ideal),
    )
    saving, avoided, replacements = (
        np.divide(got, full, out=np.ones(len(groups)), where=full > 0) for got, full in pairs
    )
    return Shares(saving.clip(0, 1), avoided.clip(0, 1), replacements)
