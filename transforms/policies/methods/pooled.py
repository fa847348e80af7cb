"""Replacement and stock together, over a finite horizon. It needs a price."""

from transforms.base.messages import Message
from transforms.policies.answer import Answer
from transforms.policies.case import PartCase
from transforms.policies.joint import plan_jointly
from transforms.policies.settings import PolicySettings, StockSettings

TITLE = Message("Together with stock (pooled)")


def decide(case: PartCase, policy: PolicySettings, stock: StockSettings) -> Answer | None:
    if not (case.best_age and case.price):
        return None
    ages, results = plan_jointly(case, case.best_age, stock)
    return Answer.at_age(case, ages["pooled"], results)
