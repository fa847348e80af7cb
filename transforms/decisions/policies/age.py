"""Age replacement: at the age with the least cost per unit of use, or at failure before it."""

from transforms.decisions.answer import Answer
from transforms.decisions.case import PartCase
from transforms.decisions.settings import PolicySettings, StockSettings
from transforms.messages import Message

TITLE = Message("By age")


def decide(case: PartCase, policy: PolicySettings, stock: StockSettings) -> Answer:
    return Answer.at_age(case, case.best_age)
