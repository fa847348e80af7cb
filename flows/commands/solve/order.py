"""The case `order`: interval and order quantity by goal programming."""

from pydantic import Field

from analytics.spares.goal import (
    PUBLISHED_PRIORITIES,
    Goal,
    Purchasing,
    assess_intervals,
    choose_order,
)
from flows.commands.answer import Answer, readable
from flows.commands.solve.case import NonNegative, Positive, TimedCase


class OrderCase(TimedCase):
    horizon: Positive
    order_cost: NonNegative
    holding_cost: Positive
    unit_price: NonNegative
    goals: dict[Goal, Positive]
    priorities: list[list[Goal]] = Field(default=list(map(list, PUBLISHED_PRIORITIES)))

    def solve(self) -> Answer:
        for goal in self.goals:
            if not any(goal in level for level in self.priorities):
                raise ValueError(f"the goal {goal} is in no level of priorities")
        intervals = assess_intervals(
            self.life.build(),
            self.ages.values(at_most=1_000),
            *self.costs,
            *self.durations,
        )
        purchasing = Purchasing(self.horizon, self.order_cost, self.holding_cost, self.unit_price)
        choice = choose_order(intervals, purchasing, self.goals, self.priorities)
        over_budget = " It is over the budget." if choice.deviations.get("budget") else ""
        return Answer(
            f"Replace at {readable(choice.interval)} and order {choice.order_quantity:,} "
            f"at a time.{over_budget}",
            {
                "best_age": choice.interval,
                "order_quantity": choice.order_quantity,
                "demand": choice.demand,
                "spend": choice.spend,
                "inventory_cost": choice.inventory_cost,
                **{
                    name: float(getattr(intervals, name)[choice.index])
                    for name in (
                        "cost_rate",
                        "availability",
                        "residual_life",
                        "reliability",
                        "score",
                    )
                },
                "goals": [
                    {"goal": goal, "missed_share": share}
                    for goal, share in choice.deviations.items()
                ],
            },
        )
