"""The age that balances reliability, cost and downtime by PROMETHEE II. It needs dates out."""

from transforms.base.messages import Message
from transforms.policies.answer import Answer
from transforms.policies.case import PartCase
from transforms.policies.intervals import choose_interval
from transforms.policies.settings import PolicySettings, StockSettings

TITLE = Message("Reliability, cost and downtime (PROMETHEE)")


def decide(case: PartCase, policy: PolicySettings, stock: StockSettings) -> Answer | None:
    if not (case.best_age and case.days):
        return None
    ages, results = choose_interval(case, policy)
    return Answer.at_age(case, ages["promethee"], results)
