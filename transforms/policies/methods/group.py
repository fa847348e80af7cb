"""Group replacement: all the fleet's parts together at fixed intervals, at a discount."""

from analytics.replacement.periodic import group_cost_rates
from transforms.base.messages import Message
from transforms.policies.answer import Answer
from transforms.policies.case import PartCase
from transforms.policies.settings import PolicySettings, StockSettings

TITLE = Message("All together (group)")


def decide(case: PartCase, policy: PolicySettings, stock: StockSettings) -> Answer:
    size, price = len(case.daily_usage), case.costs[0] * (1 - policy.group_discount)
    rates = group_cost_rates(case.life, size, price, case.costs[1], case.ages)
    return Answer.cheapest_of(case, rates / size)
