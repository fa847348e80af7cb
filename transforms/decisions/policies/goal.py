"""The age and the order quantity together, by goal programming. It needs a price."""

from transforms.decisions.answer import Answer
from transforms.decisions.case import PartCase
from transforms.decisions.lots import choose_lot
from transforms.decisions.settings import PolicySettings, StockSettings
from transforms.messages import Message

TITLE = Message("With order quantity (goal programme)")


def decide(case: PartCase, policy: PolicySettings, stock: StockSettings) -> Answer | None:
    if not (case.best_age and case.price):
        return None
    ages, results = choose_lot(case, policy, stock)
    return Answer.at_age(case, ages["goal"], results)
