"""The cases that ask when to replace one kind of part."""

from analytics.replacement.age import best_age_policy
from flows.solve.answer import Answer, readable
from flows.solve.case import AgeGrid, Case, LifeTable, Positive


class AgeCase(Case):
    life: LifeTable
    preventive_cost: Positive
    failure_cost: Positive
    ages: AgeGrid

    def solve(self) -> Answer:
        policy = best_age_policy(
            self.life.build(), self.preventive_cost, self.failure_cost, self.ages.values()
        )
        headline = "Run to failure: no age on the grid is cheaper."
        if policy.best_age is not None:
            headline = (
                f"Replace at age {readable(policy.best_age)}: {1 - policy.efficiency:.1%} "
                "cheaper than running to failure."
            )
        return Answer(headline, vars(policy))
