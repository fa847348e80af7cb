"""What other methods would choose for a part, at the deciding cost ratio."""

import numpy as np
import polars as pl

from analytics.multicriteria.dominance import non_dominated
from analytics.multicriteria.gaia import gaia
from analytics.multicriteria.preference import Criterion
from analytics.multicriteria.promethee import promethee
from analytics.multicriteria.stability import weight_ranges
from analytics.replacement.age import age_cost_rates
from analytics.replacement.durations import interval_criteria
from analytics.replacement.periodic import block_cost_rates
from transforms.decisions.part import PartCase, age_grid
from transforms.decisions.settings import PolicySettings
from transforms.warehouse.results import Results

_CRITERIA = ("reliability", "cost", "downtime")
_MAXIMISE = (True, False, False)
_PLANNED_DAYS = 0.25  # where no work order shows how long a planned replacement takes


def cross_checks(
    case: PartCase,
    policy: PolicySettings,
    daily_usage: float,
    preventive_days: float | None,
    failure_days: float | None,
) -> Results:
    """The choice by reliability, cost and downtime needs failures' durations."""
    life, price, ages = case.life, case.price or 1.0, age_grid(case.life.mean(), case.unit)
    costs = price, price * (1 + policy.plan_ratio)
    baseline, key = costs[1] / life.mean(), {"part_code": case.part_code, "segment": case.segment}
    by_age = age_cost_rates(life, *costs, ages)
    answers: dict[str, tuple[float | None, float]] = {"run_to_failure": (None, baseline)}
    for method, rates in (("age", by_age), ("block", block_cost_rates(life, *costs, ages))):
        pays = rates.min() < baseline * (1 - 1e-6) and rates.argmin() < len(ages) - 1
        answers[method] = (ages[rates.argmin()], rates.min()) if pays else (None, baseline)
    results: Results = {}
    if failure_days and answers["age"][0]:
        durations = (preventive_days or _PLANNED_DAYS) * daily_usage, failure_days * daily_usage
        paying = by_age < baseline
        values = interval_criteria(life, costs, durations, ages[paying])
        chosen, results = _outrank(key, ages[paying], values, policy)
        answers["promethee"] = chosen, by_age[ages == chosen][0]
    comparison = [
        {**key, "method": method, "best_age": age, "cost_rate": rate, "efficiency": rate / baseline}
        for method, (age, rate) in answers.items()
    ]
    return {**results, "method_comparison": comparison}


def _outrank(
    key: dict[str, str], ages: np.ndarray, values: np.ndarray, policy: PolicySettings
) -> tuple[float, Results]:
    kept = non_dominated(values, _MAXIMISE)
    ages, values = ages[kept], values[kept]
    criteria = [
        Criterion(maximise, "linear", 0.05 * spread, 0.5 * spread)
        for maximise, spread in zip(_MAXIMISE, np.ptp(values, axis=0), strict=True)
    ]
    ranking = promethee(values, criteria, policy.interval_weights)
    plane = gaia(ranking)
    choices = {
        **dict(zip(("reliability", "cost_rate", "downtime_share"), values.T, strict=True)),
        **dict(zip(("gaia_x", "gaia_y"), plane.alternatives.T, strict=True)),
        "age": ages,
        "positive_flow": ranking.positive_flow,
        "negative_flow": ranking.negative_flow,
        "net_flow": ranking.net_flow,
        "unbeaten": ranking.unbeaten,
        "chosen": ages == ages[ranking.best],
    }
    lows, highs = zip(*weight_ranges(ranking), strict=True)
    axes = {
        **dict(
            zip(
                ("gaia_x", "gaia_y"),
                np.vstack([plane.criteria, plane.decision_axis]).T,
                strict=True,
            )
        ),
        "criterion": [*_CRITERIA, "decision"],
        "weight": [*ranking.weights, None],
        "weight_low": [*lows, None],
        "weight_high": [*highs, None],
        "gaia_quality": plane.quality,
    }
    return float(ages[ranking.best]), {
        "interval_choices": pl.DataFrame({**key, **choices}),
        "interval_criteria": pl.DataFrame({**key, **axes}),
    }
