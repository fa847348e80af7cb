"""Service periods: each part is replaced at its cheapest multiple of the period, or at failure."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from analytics.planning.long_run import long_run_rates
from analytics.planning.saving import Costs
from analytics.replacement.age import best_multiple
from transforms.policies.case import PartCase, age_grid
from transforms.policies.settings import PolicySettings

_STEPS = np.array([1, 2, 3, 4, 6, 8, 10, 15, 20, 30, 50, 100])


def service_scenarios(
    cases: Sequence[PartCase],
    policy: PolicySettings,
    *,
    vehicles: int,
    yearly_usage: float,
    monthly_capacity: int,
) -> list[dict[str, Any]]:
    """The rows of mart.scenarios. Parts without a price are left out, unless no part has one."""
    cases = [case for case in cases if case.price] or cases
    typical = float(np.median([case.life.mean() for case in cases]))
    periods = age_grid(typical, cases[0].unit)[_STEPS - 1].tolist()
    rows = []
    deciding = None if policy.builds_cost else policy.plan_ratio  # None: each part's own
    for ratio in dict.fromkeys([*policy.all_ratios, deciding]):
        options = [_option(cases, ratio, p, vehicles, yearly_usage) for p in (*periods, None)]
        fitting = [
            option for option in options if option["yearly_visits_due"] <= 12 * monthly_capacity
        ]
        best = min(reversed(fitting), key=lambda row: row["cost_rate"])
        for option in options:
            lighter = [o for o in options if o["yearly_visits_due"] < option["yearly_visits_due"]]
            rows.append(
                {
                    **option,
                    "ratio": ratio,
                    "deciding": ratio == deciding,
                    "efficient": all(other["cost_rate"] > option["cost_rate"] for other in lighter),
                    "within_capacity": option in fitting,
                    "recommended": option is best,
                }
            )
    return rows


def _option(
    cases: Sequence[PartCase],
    ratio: float | None,
    period: float | None,
    vehicles: int,
    usage: float,
) -> dict[str, Any]:
    """One service period, or None for running to failure. `usage` is the fleet's in a year."""
    cost, saved, nothing_due = 0.0, 0.0, 1.0
    for case in cases:
        costs, per_vehicle = case.costs_at(ratio or case.ratio), len(case.daily_usage) / vehicles
        age = best_multiple(case.life, *costs, period, case.ages[-1])[0] if period else None
        rates = long_run_rates(case.life, age)
        due = min(rates.planned * (period or 0), 1)
        nothing_due *= (1 - due * min(per_vehicle, 1)) ** max(per_vehicle, 1)
        cost += rates.cost(*costs) * case.yearly_usage
        saved += rates.saving(case.life, Costs(*costs)) * case.yearly_usage
    arrivals = usage / period if period else 0.0
    return {
        "period": period,
        "cost_rate": cost / usage,
        "saving": saved / (cost + saved),
        "yearly_saving": saved if cases[0].price else None,
        "yearly_arrivals": arrivals,
        "yearly_visits_due": arrivals * (1 - nothing_due),
    }
