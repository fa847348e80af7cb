"""The age with the least time off the road, among those that pay. It needs dates out."""

from analytics.replacement.durations import cycles
from transforms.base.messages import Message
from transforms.policies.answer import Answer
from transforms.policies.case import PartCase
from transforms.policies.settings import PolicySettings, StockSettings

TITLE = Message("Least downtime")


def decide(case: PartCase, policy: PolicySettings, stock: StockSettings) -> Answer | None:
    if not (case.best_age and case.days):
        return None
    available = cycles(case.life, case.costs, case.durations, case.paying_ages).availability
    return Answer.at_age(case, case.paying_ages[available.argmax()])
