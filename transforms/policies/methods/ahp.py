"""The age that balances reliability, cost and downtime by AHP. It needs dates out."""

import numpy as np

from transforms.base.messages import Message
from transforms.policies.answer import Answer
from transforms.policies.case import PartCase
from transforms.policies.intervals import interval_candidates
from transforms.policies.settings import PolicySettings, StockSettings

TITLE = Message("Reliability, cost and downtime (AHP)")


def decide(case: PartCase, policy: PolicySettings, stock: StockSettings) -> Answer | None:
    if not (case.best_age and case.days):
        return None
    found = interval_candidates(case)
    return Answer.at_age(case, found.ages[np.nanargmax(found.ahp_scores(policy.interval_weights))])
