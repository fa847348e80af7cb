"""The age that balances reliability, cost and downtime by AHP. It needs dates out."""

import numpy as np

from transforms.decisions.answer import Answer
from transforms.decisions.case import PartCase
from transforms.decisions.intervals import interval_candidates
from transforms.decisions.settings import PolicySettings, StockSettings
from transforms.messages import Message

TITLE = Message("Reliability, cost and downtime (AHP)")


def decide(case: PartCase, policy: PolicySettings, stock: StockSettings) -> Answer | None:
    if not (case.best_age and case.days):
        return None
    found = interval_candidates(case)
    return Answer.at_age(case, found.ages[np.nanargmax(found.ahp_scores(policy.interval_weights))])
