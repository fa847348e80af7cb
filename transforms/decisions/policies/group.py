"""Group replacement: all the fleet's parts together at fixed intervals, at a discount."""

from analytics.replacement.periodic import group_cost_rates
from transforms.decisions.answer import Answer
from transforms.decisions.case import PartCase
from transforms.decisions.settings import PolicySettings, StockSettings
from transforms.messages import Message

TITLE = Message("All together (group)")


def decide(case: PartCase, policy: PolicySettings, stock: StockSettings) -> Answer:
    size, price = len(case.daily_usage), case.costs[0] * (1 - policy.group_discount)
    rates = group_cost_rates(case.life, size, price, case.costs[1], case.ages)
    return Answer.cheapest_of(case, rates / size)
