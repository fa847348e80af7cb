"""Age replacement that counts the time which replacements take. It needs dates out."""

from analytics.replacement.durations import best_age_with_durations
from transforms.decisions.answer import Answer
from transforms.decisions.case import PartCase
from transforms.decisions.settings import PolicySettings, StockSettings
from transforms.messages import Message

TITLE = Message("By age, counting repair time")


def decide(case: PartCase, policy: PolicySettings, stock: StockSettings) -> Answer | None:
    if not (case.best_age and case.days):
        return None
    timed = best_age_with_durations(case.life, case.costs, case.durations, case.ages)
    return Answer.at_age(case, timed.best_age)
