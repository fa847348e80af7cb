"""Age replacement: at the age with the least cost per unit of use, or at failure before it."""

from transforms.base.messages import Message
from transforms.policies.answer import Answer
from transforms.policies.case import PartCase
from transforms.policies.settings import PolicySettings, StockSettings

TITLE = Message("By age")


def decide(case: PartCase, policy: PolicySettings, stock: StockSettings) -> Answer:
    return Answer.at_age(case, case.best_age)
