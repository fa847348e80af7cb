"""The age and the order quantity together, by goal programming. It needs a price."""

from transforms.base.messages import Message
from transforms.policies.answer import Answer
from transforms.policies.case import PartCase
from transforms.policies.lots import choose_lot
from transforms.policies.settings import PolicySettings, StockSettings

TITLE = Message("With order quantity (goal programme)")


def decide(case: PartCase, policy: PolicySettings, stock: StockSettings) -> Answer | None:
    if not (case.best_age and case.price):
        return None
    ages, results = choose_lot(case, policy, stock)
    return Answer.at_age(case, ages["goal"], results)
