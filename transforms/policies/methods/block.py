"""Block replacement: at fixed intervals whatever the age, and at every failure between."""

from analytics.replacement.periodic import block_cost_rates
from transforms.base.messages import Message
from transforms.policies.answer import Answer
from transforms.policies.case import PartCase
from transforms.policies.settings import PolicySettings, StockSettings

TITLE = Message("At fixed intervals (block)")


def decide(case: PartCase, policy: PolicySettings, stock: StockSettings) -> Answer:
    return Answer.cheapest_of(case, block_cost_rates(case.life, *case.costs, case.ages))
