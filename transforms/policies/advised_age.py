"""From a policy's age to the advised interval: one that is allowed, and that holds still."""

import numpy as np

from analytics.replacement.policy import pays
from transforms.policies.case import PartCase

# Last month's interval stays unless the new one saves this share of the cost, and this share of
# what replacing early saves at all. A policy that does not go by cost must move this far too.
_CHEAPER, _OF_SAVING, _FAR = 0.003, 0.05, 0.15


def advised_age(case: PartCase, age: float | None, *, by_cost: bool) -> float | None:
    """The policy's `age`, or the allowed one that stands for it, or last month's if it will do."""
    if age and case.allowed_ages:
        allowed = np.array(case.allowed_ages, dtype=float)
        rates = np.array([case.cost_rate(age) for age in allowed])
        merits = rates if by_cost else np.abs(np.log(allowed / age))
        paying = np.flatnonzero(pays(rates, case.run_to_failure_rate))
        age = float(allowed[paying[merits[paying].argmin()]]) if len(paying) else None
    before = case.previous_age
    if not age or not before or (case.allowed_ages and before not in case.allowed_ages):
        return age
    old, new = case.cost_rate(before), case.cost_rate(age)
    noise = max(_CHEAPER * new, _OF_SAVING * case.saving_rate(age))
    near = abs(np.log(before / age)) <= _FAR
    holds = old - new <= noise if by_cost else near or (0 <= old - new <= noise)
    return before if holds and old < case.run_to_failure_rate else age
