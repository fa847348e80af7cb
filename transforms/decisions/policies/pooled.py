"""Replacement and stock together, over a finite horizon. It needs a price."""

from transforms.decisions.answer import Answer
from transforms.decisions.case import PartCase
from transforms.decisions.joint import plan_jointly
from transforms.decisions.settings import PolicySettings, StockSettings
from transforms.messages import Message

TITLE = Message("Together with stock (pooled)")


def decide(case: PartCase, policy: PolicySettings, stock: StockSettings) -> Answer | None:
    if not (case.best_age and case.price):
        return None
    ages, results = plan_jointly(case, case.best_age, stock)
    return Answer.at_age(case, ages["pooled"], results)
