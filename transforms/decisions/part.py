"""One part's age replacement policy at every cost ratio."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from analytics.life.distributions import Life
from analytics.replacement.age import age_cost_rates, best_age_policy
from transforms.decisions.settings import PolicySettings
from transforms.warehouse.results import Results, merge


@dataclass(frozen=True)
class PartCase:
    part_code: str
    segment: str
    life: Life
    draws: tuple[Life, ...]
    price: float | None
    unit: str
    parts_in_use: int


@dataclass(frozen=True)
class PartDecision:
    replace_at: float | None
    method: str
    ratio: float
    preventive_cost: float
    failure_cost: float
    probability_pays: float | None
    results: Results


def age_grid(mean_life: float, unit: str) -> np.ndarray:
    """5,000 to 500,000 km as in the study; otherwise 100 round steps to a few mean lives."""
    if unit == "km" and 10_000 <= mean_life <= 400_000:
        return np.arange(1, 101) * 5000.0
    power = 10 ** np.floor(np.log10(mean_life / 50))
    step = next(power * lead for lead in (1, 2, 5, 10) if power * lead >= mean_life / 50)
    return np.arange(1, 101) * float(step)


def decide_part(case: PartCase, policy: PolicySettings) -> PartDecision:
    """A part with no price is costed in multiples of its price."""
    price, ages = case.price or 1.0, age_grid(case.life.mean(), case.unit)
    lives = (case.life, *case.draws)
    surviving = np.array([life.sf(ages) for life in lives])
    cycles = np.array([life.restricted_mean(ages) for life in lives])
    means = np.array([[life.mean()] for life in lives])
    rows, curves = {}, []
    for ratio in policy.all_ratios:
        key = {"part_code": case.part_code, "segment": case.segment, "ratio": ratio}
        best = best_age_policy(case.life, price, price * (1 + ratio), ages)
        efficiency = (1 + ratio * (1 - surviving)) / cycles * means / (1 + ratio)
        rows[ratio] = {**key, **vars(best), "deciding": ratio == policy.plan_ratio}
        if best.best_age:
            low, high = np.quantile(ages[efficiency.argmin(axis=1)], [0.025, 0.975])
            rows[ratio] |= {
                "best_age_low": min(low, best.best_age),
                "best_age_high": max(high, best.best_age) if high < ages[-1] else None,
                "probability_pays": float((efficiency[:, ages == best.best_age] < 1).mean()),
            }
        rates = age_cost_rates(case.life, price, price * (1 + ratio), ages)
        curve = {**key, "age": ages, "cost_rate": rates, "efficiency": efficiency[0]}
        curves.append({"cost_curves": pl.DataFrame(curve)})
    ratio = policy.plan_ratio
    return PartDecision(
        replace_at=rows[ratio]["best_age"],
        method="age",
        ratio=ratio,
        preventive_cost=price,
        failure_cost=price * (1 + ratio),
        probability_pays=rows[ratio].get("probability_pays"),
        results=merge({"policies": list(rows.values())}, *curves),
    )
