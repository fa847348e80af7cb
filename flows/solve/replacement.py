"""The cases that ask when to replace one kind of part."""

from pydantic import AliasChoices, Field

from analytics.replacement.durations import best_age_with_durations, cycles
from analytics.replacement.periodic import (
    block_cost_rates,
    group_cost_rates,
    minimal_repair_cost_rates,
)
from analytics.replacement.policy import Policy, cheapest
from flows.answer import Answer, readable
from flows.solve.case import AgeGrid, Case, LifeTable, Positive, TimedCase, Whole

_MOST_INTERVALS = 10_000


class AgeCase(TimedCase):
    def solve(self) -> Answer:
        life, ages = self.life.build(), self.ages.values()
        policy = best_age_with_durations(life, self.costs, self.durations, ages)
        answer = _answer("at age", policy)
        if any(self.durations) and policy.best_age:
            available = cycles(life, self.costs, self.durations, ages).availability
            answer.figures["downtime"] = float(1 - available[ages == policy.best_age][0])
        return answer


class BlockCase(Case):
    life: LifeTable
    preventive_cost: Positive
    failure_cost: Positive
    ages: AgeGrid

    def solve(self) -> Answer:
        life, ages = self.life.build(), self.ages.values(_MOST_INTERVALS)
        rates = block_cost_rates(life, self.preventive_cost, self.failure_cost, ages)
        return _answer("every", cheapest(ages, rates, self.failure_cost / life.mean()))


class GroupCase(BlockCase):
    group_size: Whole = Field(ge=1)

    def solve(self) -> Answer:
        life, ages, size = self.life.build(), self.ages.values(_MOST_INTERVALS), self.group_size
        rates = group_cost_rates(life, size, self.preventive_cost, self.failure_cost, ages)
        policy = cheapest(ages, rates, size * self.failure_cost / life.mean())
        return _answer(f"all {size:,} every", policy)


class MinimalRepairCase(Case):
    life: LifeTable
    preventive_cost: Positive
    repair_cost: Positive = Field(validation_alias=AliasChoices("repair_cost", "failure_cost"))
    ages: AgeGrid

    def solve(self) -> Answer:
        ages = self.ages.values()
        rates = minimal_repair_cost_rates(
            self.life.build(), self.preventive_cost, self.repair_cost, ages
        )
        best = cheapest(ages, rates, float(rates[-1]))
        headline = "Keep repairing: the cost is still falling at the last age on the grid."
        if best.best_age:
            headline = f"Repair failures, and replace every {readable(best.best_age)}."
        return Answer(headline, {"best_age": best.best_age, "cost_rate": best.cost_rate})


def _answer(when: str, policy: Policy) -> Answer:
    headline = "Run to failure: no age on the grid is cheaper."
    if policy.best_age is not None:
        headline = (
            f"Replace {when} {readable(policy.best_age)}: {1 - policy.efficiency:.1%} "
            "cheaper than running to failure."
        )
    return Answer(headline, dict(vars(policy)))
