"""Periodic replacement, with failures only patched in between."""

from analytics.replacement.periodic import minimal_repair_cost_rates
from transforms.base.messages import Message
from transforms.policies.answer import Answer
from transforms.policies.case import PartCase
from transforms.policies.settings import PolicySettings, StockSettings

TITLE = Message("Patch failures, replace periodically")


def decide(case: PartCase, policy: PolicySettings, stock: StockSettings) -> Answer:
    price, failure = case.costs
    repair = failure - price * (1 - policy.repair_share)
    return Answer.cheapest_of(case, minimal_repair_cost_rates(case.life, price, repair, case.ages))
