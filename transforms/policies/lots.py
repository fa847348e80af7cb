"""A part's interval and order quantity by the goal programme, over a year."""

from math import sqrt

from analytics.multicriteria.interval import evenly_spread
from analytics.numerics.year import DAYS_PER_YEAR
from analytics.spares.goal import Goal, Purchasing, assess_intervals, choose_order
from transforms.policies.case import PartCase
from transforms.policies.settings import PolicySettings, StockSettings
from transforms.warehouse.results import Results

# The cost is flat near its best age, so a finer choice of ages would change nothing.
CANDIDATES = 40
_SCORE: tuple[Goal, ...] = ("score", "inventory_cost")
_CRITERIA: tuple[Goal, ...] = ("cost_rate", "availability", "reliability")


def choose_lot(
    case: PartCase, policy: PolicySettings, stock: StockSettings
) -> tuple[dict[str, float], Results]:
    """The goal programme's replacement age, and its row of mart.order_choices.

    A goal that the settings do not give is the best that any candidate reaches. The paper's goal of
    one order covering every planned replacement is not pursued: for a fleet it means buying the
    year's parts at once.
    """
    ages = case.paying_ages[evenly_spread(len(case.paying_ages), CANDIDATES)]
    intervals = assess_intervals(case.life, ages, *case.costs, *case.durations)
    price = case.price or 1.0
    horizon = float(case.daily_usage.sum()) * DAYS_PER_YEAR
    purchasing = Purchasing(horizon, stock.order_cost, price * stock.holding_rate, price)
    cheapest = intervals.cost_rate.argmin()
    orders = horizon / intervals.cycle_length[cheapest] * stock.order_cost
    goals: dict[Goal, float] = {
        "score": intervals.score.max(),
        "inventory_cost": max(sqrt(2 * orders * purchasing.holding_cost), purchasing.holding_cost),
        "cost_rate": intervals.cost_rate[cheapest],
        "availability": intervals.availability.max(),
        "reliability": policy.reliability_goal,
    }
    if case.budget:
        goals["budget"] = case.budget
    order = (_SCORE, _CRITERIA) if policy.goal_order == "score_first" else (_CRITERIA, _SCORE)
    choice = choose_order(intervals, purchasing, goals, (("budget",), *order))
    row = {
        **case.key,
        "best_age": choice.interval,
        "order_quantity": choice.order_quantity,
        "yearly_demand": choice.demand,
        "yearly_spend": choice.spend,
        "inventory_cost": choice.inventory_cost,
        "budget": case.budget,
        "within_budget": not choice.deviations.get("budget"),
    }
    return {"goal": choice.interval}, {"order_choices": [row]}
