"""The case `joint`: replacement and stock together."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from analytics.spares.joint import METHODS
from analytics.spares.pooled import lower_bound, pooled
from analytics.spares.problem import JointCosts, JointPlan, JointProblem
from flows.commands.answer import Answer, readable
from flows.commands.solve.case import Case, NonNegative, Whole
from transforms.base.section import Section

Method = Literal["optimal", "myopic", "stationary", "steady_state", "pooled"]


class CostTable(Section):
    shortage: NonNegative
    failure: NonNegative
    replacement: NonNegative
    procurement: NonNegative
    holding: NonNegative


class JointCase(Case):
    methods: list[Method] = Field(default=["pooled"], min_length=1)
    costs: CostTable
    failure_probability: list[Annotated[NonNegative, Field(le=1)]] = Field(min_length=1)
    periods: Whole = Field(ge=1, le=10_000)
    initial_ages: list[Whole]
    initial_stock: Whole = 0
    lead_time: Whole = Field(default=0, le=1000)

    def solve(self) -> Answer:
        problem = JointProblem(
            JointCosts(**self.costs.model_dump()),
            np.array(self.failure_probability),
            self.periods,
            np.array(self.initial_ages),
            self.initial_stock,
            itemised=True,
        )
        plans: dict[str, JointPlan] = (
            {"pooled": pooled(problem, self.lead_time)}
            if self.lead_time
            else {method: METHODS[method](problem) for method in self.methods}
        )
        figures: dict[str, Any] = {
            method: {
                "cost": plan.cost,
                "standard_error": plan.standard_error,
                "first_order": plan.first_order,
                "first_replacements": (np.flatnonzero(plan.first_replacements) + 1).tolist(),
            }
            for method, plan in plans.items()
        }
        # A simulated cost can fall just under the optimum by chance.
        best = "optimal" if "optimal" in plans else min(plans, key=lambda name: plans[name].cost)
        figures["rules"] = [
            {"method": name, "rule": plan.rule} for name, plan in plans.items() if plan.rule
        ]
        figures["cost_by_kind"] = [{"method": name, **plan.by_kind} for name, plan in plans.items()]
        skipped = ", ".join(method for method in self.methods if method not in plans)
        note = f" Left out, since they take orders to arrive at once: {skipped}." if skipped else ""
        return Answer(
            f"Replace {sum(plans[best].first_replacements)} of {problem.machines} parts now and "
            f"order {plans[best].first_order}, for an expected cost of "
            f"{readable(plans[best].cost)} ({best}).{note}",
            {**figures, "lower_bound": None if self.lead_time else lower_bound(problem)},
        )
