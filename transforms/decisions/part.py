"""Every method's answer for one part, and the one that the settings let decide."""

from dataclasses import dataclass

import numpy as np

from analytics.replacement.age import age_cost_rates, best_age_policy
from analytics.replacement.durations import best_age_with_durations
from analytics.replacement.periodic import (
    block_cost_rates,
    group_cost_rates,
    minimal_repair_cost_rates,
)
from analytics.replacement.policy import cheapest
from transforms.decisions.case import PartCase
from transforms.decisions.intervals import choose_interval
from transforms.decisions.joint import plan_jointly
from transforms.decisions.lots import choose_lot
from transforms.decisions.ratios import Doubt, policies_by_ratio
from transforms.decisions.settings import PolicySettings
from transforms.messages import Message, notice
from transforms.planning.settings import StockSettings
from transforms.warehouse.results import Results, Row, merge

Ages = dict[str, float | None]


@dataclass(frozen=True)
class PartDecision:
    replace_at: float | None
    method: str
    probability_pays: float | None
    probability_any_pays: float
    results: Results


def decide_part(case: PartCase, policy: PolicySettings, stock: StockSettings) -> PartDecision:
    """Where no age pays, every method that replaces by age says to run to failure."""
    ages, results = _ages_by_method(case, policy, stock)
    method = policy.method if policy.method in ages or ages["age"] is None else "age"
    if method != policy.method:
        message = Message(
            "The method {method} needs a price or dates out that this part lacks, so age decides.",
            method=policy.method,
        )
        results.append({"notices": [notice("policy", "info", message, case.part_code)]})
    doubt, age = Doubt(case), ages.get(method)
    comparison = [
        {**case.key, **row, "deciding": row["method"] == (method if method in ages else "age")}
        for row in _comparison(case, ages, policy)
    ]
    results += [
        policies_by_ratio(case, policy.all_ratios, doubt),
        {"method_comparison": comparison},
    ]
    return PartDecision(
        age,
        method,
        age and doubt.chance_it_pays(age, case.ratio),
        doubt.chance_any_age_pays(case.ratio),
        merge(*results),
    )


def _ages_by_method(
    case: PartCase, policy: PolicySettings, stock: StockSettings
) -> tuple[Ages, list[Results]]:
    best = best_age_policy(case.life, *case.costs, case.ages).best_age
    ages: Ages = {"age": best}
    if best is None:
        return ages, []
    answers = []
    if case.days:
        timed = best_age_with_durations(case.life, case.costs, case.durations, case.ages)
        ages["age_with_durations"] = timed.best_age
        answers.append(choose_interval(case, policy))
    if case.price:
        answers += [choose_lot(case, policy, stock), plan_jointly(case, best, stock)]
    for found, _ in answers:
        ages |= {method: float(age) for method, age in found.items()}
    paying = {method: age if age in case.paying_ages else None for method, age in ages.items()}
    return paying, [results for _, results in answers]


def _comparison(case: PartCase, ages: Ages, policy: PolicySettings) -> list[Row]:
    """All are costed per unit of one part's use, so that they can be compared."""
    life, grid, baseline = case.life, case.ages, case.run_to_failure_rate
    price, failure = case.costs
    answers = {
        method: (age, age_cost_rates(life, price, failure, np.array([age]))[0] if age else baseline)
        for method, age in {"run_to_failure": None, **ages}.items()
    }
    size, group_price = len(case.daily_usage), price * (1 - policy.group_discount)
    repair = failure - price * (1 - policy.repair_share)
    for method, rates in {
        "block": block_cost_rates(life, price, failure, grid),
        "group": group_cost_rates(life, size, group_price, failure, grid) / size,
        "minimal_repair": minimal_repair_cost_rates(life, price, repair, grid),
    }.items():
        best = cheapest(grid, rates, baseline)
        answers[method] = best.best_age, best.cost_rate
    return [
        {"method": method, "best_age": age, "cost_rate": float(rate), "efficiency": rate / baseline}
        for method, (age, rate) in answers.items()
    ]
