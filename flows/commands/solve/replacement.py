"""The cases that ask when to replace one kind of part."""

import numpy as np
from pydantic import AliasChoices, Field

from analytics.replacement.durations import cycles
from analytics.replacement.periodic import (
    block_cost_rates,
    group_cost_rates,
    minimal_repair_cost_rates,
)
from analytics.replacement.policy import Policy, cheapest, pays
from flows.commands.answer import Answer, readable
from flows.commands.solve.case import Ages, AllowedAges, Case, LifeTable, Positive, TimedCase, Whole

_MOST_INTERVALS = 10_000


class AgeCase(TimedCase):
    def solve(self) -> Answer:
        life, ages = self.life.build(), self.ages.values()
        found = cycles(life, self.costs, self.durations, ages)
        left_alone = self.failure_cost / (life.mean() + self.failure_duration)
        answer = _answer("at age", self.ages, found.cost_rate, left_alone)
        if any(self.durations):
            if best := answer.figures["best_age"]:
                answer.figures["downtime"] = float(1 - found.availability[ages == best][0])
            if_left_alone = self.failure_duration / (life.mean() + self.failure_duration)
            least = _best(self.ages, 1 - found.availability, max(if_left_alone, 1e-300))
            answer.figures["least_downtime_age"] = least.best_age
            answer.figures["least_downtime"] = least.cost_rate
        return answer


class BlockCase(Case):
    life: LifeTable
    preventive_cost: Positive
    failure_cost: Positive
    ages: Ages

    def solve(self) -> Answer:
        life, ages = self.life.build(), self.ages.values(_MOST_INTERVALS)
        rates = block_cost_rates(life, self.preventive_cost, self.failure_cost, ages)
        return _answer("every", self.ages, rates, self.failure_cost / life.mean())


class GroupCase(BlockCase):
    group_size: Whole = Field(ge=1)

    def solve(self) -> Answer:
        life, ages, size = self.life.build(), self.ages.values(_MOST_INTERVALS), self.group_size
        rates = group_cost_rates(life, size, self.preventive_cost, self.failure_cost, ages)
        left_alone = size * self.failure_cost / life.mean()
        return _answer(f"all {size:,} every", self.ages, rates, left_alone)


class MinimalRepairCase(Case):
    life: LifeTable
    preventive_cost: Positive
    repair_cost: Positive = Field(validation_alias=AliasChoices("repair_cost", "failure_cost"))
    ages: Ages

    def solve(self) -> Answer:
        ages = self.ages.values()
        rates = minimal_repair_cost_rates(
            self.life.build(), self.preventive_cost, self.repair_cost, ages
        )
        best = cheapest(ages, rates, float(rates[-1]))
        if isinstance(self.ages, AllowedAges):
            best = _best(self.ages, rates, np.inf)
        headline = "Keep repairing: the cost is still falling at the last age on the grid."
        if best.best_age:
            headline = f"Repair failures, and replace every {readable(best.best_age)}."
        return Answer(headline, {"best_age": best.best_age, "cost_rate": best.cost_rate})


def _best(ages: Ages, rates: np.ndarray, baseline: float) -> Policy:
    values = ages.values()
    if isinstance(ages, AllowedAges):  # running to failure follows the last
        values, rates = np.append(values, np.inf), np.append(rates, baseline)
    return cheapest(values, rates, baseline)


def _answer(when: str, ages: Ages, rates: np.ndarray, baseline: float) -> Answer:
    policy = _best(ages, rates, baseline)
    headline = "Run to failure: no age on the grid is cheaper."
    if isinstance(ages, AllowedAges):
        headline = "Run to failure: none of these ages is cheaper."
    elif rates.argmin() == len(rates) - 1 and _ends_too_soon(rates, baseline):
        verdict = (
            f"{1 - rates[-1] / baseline:.1%} cheaper than running to failure"
            if pays(rates[-1], baseline)
            else "dearer than running to failure"
        )
        headline = (
            f"The grid ends too soon: its last age, {readable(float(ages.values()[-1]))}, is "
            f"{verdict}, and the cost is still falling. Raise ages.max."
        )
        return Answer(headline, {**vars(policy), "grid_ends_too_soon": True})
    if policy.best_age is not None:
        headline = (
            f"Replace {when} {readable(policy.best_age)}: {1 - policy.efficiency:.1%} "
            "cheaper than running to failure."
        )
    return Answer(headline, dict(vars(policy)))


def _ends_too_soon(rates: np.ndarray, baseline: float) -> bool:
    """Whether a cost that falls to the end pays there, or is still far from levelling off."""
    return bool(pays(rates[-1], 0.9995 * baseline) or rates[-1] > 1.25 * baseline)
