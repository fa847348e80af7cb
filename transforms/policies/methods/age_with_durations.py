"""Age replacement that counts the time which replacements take. It needs dates out."""

from analytics.replacement.durations import best_age_with_durations
from transforms.base.messages import Message
from transforms.policies.answer import Answer
from transforms.policies.case import PartCase
from transforms.policies.settings import PolicySettings, StockSettings

TITLE = Message("By age, counting repair time")


def decide(case: PartCase, policy: PolicySettings, stock: StockSettings) -> Answer | None:
    if not (case.best_age and case.days):
        return None
    timed = best_age_with_durations(case.life, case.costs, case.durations, case.ages)
    return Answer.at_age(case, timed.best_age)
