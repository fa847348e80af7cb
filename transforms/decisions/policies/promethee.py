"""The age that balances reliability, cost and downtime by PROMETHEE II. It needs dates out."""

from transforms.decisions.answer import Answer
from transforms.decisions.case import PartCase
from transforms.decisions.intervals import choose_interval
from transforms.decisions.settings import PolicySettings, StockSettings
from transforms.messages import Message

TITLE = Message("Reliability, cost and downtime (PROMETHEE)")


def decide(case: PartCase, policy: PolicySettings, stock: StockSettings) -> Answer | None:
    if not (case.best_age and case.days):
        return None
    ages, results = choose_interval(case, policy)
    return Answer.at_age(case, ages["promethee"], results)
