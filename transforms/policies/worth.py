"""Whether replacing a part early is sure enough, and saves enough, to be advised."""

from dataclasses import replace

import numpy as np

from transforms.base.messages import Message
from transforms.policies.case import PartCase
from transforms.policies.ratios import PolicyUncertainty
from transforms.policies.settings import PolicySettings

# Advice that proves wrong once is not read again, so it must be right four times in five.
MIN_CONFIDENCE = 0.8
# Advice that was given stays down to these, so that a month's new data do not turn it on and off.
_KEPT_CONFIDENCE, _KEPT_SAVING = 0.65, 0.5
# A failure's extra cost is sought between these multiples of the price, to within 1%.
_RATIOS, _HALVINGS = (0.01, 100.0), 10


def is_proven(case: PartCase, probability_pays: float | None) -> bool:
    """Whether an age that pays with this probability may be advised."""
    return (probability_pays or 0) >= (_KEPT_CONFIDENCE if case.previous_age else MIN_CONFIDENCE)


def too_little(case: PartCase, age: float, policy: PolicySettings) -> Message | None:
    """Why replacing at this age is not worth the trouble; None if it is."""
    share = case.saving_share(age)
    if share >= _least_share(case, policy) * (_KEPT_SAVING if case.previous_age else 1):
        return None
    return Message(
        "Replacing it early would save only {percent:.1f}% of what it costs, which is not worth "
        "the trouble.",
        percent=100 * max(share, 0),
    )


def break_even_ratio(
    case: PartCase, policy: PolicySettings, plausible: PolicyUncertainty
) -> float | None:
    """The least extra cost of a failure, over the price, at which replacing early is advised.

    It is None if no cost is enough, as for a part that does not wear.
    """
    best = PolicyUncertainty(replace(case, draws=()), block=case.as_set)

    def is_advised(ratio: float) -> bool:
        dearer = replace(case, ratio=ratio)
        extra = dearer.costs[1] / dearer.costs[0] - 1
        efficiency = best.efficiency(extra)[0]
        at = int(efficiency.argmin())
        return bool(
            at < len(efficiency) - 1
            and 1 - efficiency[at] > _least_share(dearer, policy)
            and plausible.chance_it_pays(case.ages[at], extra) >= MIN_CONFIDENCE
        )

    # The search starts from the cost in use, so that it cannot disagree with the advice.
    low, high = (_RATIOS[0], case.ratio) if is_advised(case.ratio) else (case.ratio, _RATIOS[1])
    if not is_advised(high):
        return None
    for _ in range(_HALVINGS):
        middle = float(np.sqrt(low * high))
        low, high = (low, middle) if is_advised(middle) else (middle, high)
    return high


def _least_share(case: PartCase, policy: PolicySettings) -> float:
    yearly_cost = case.run_to_failure_rate * case.yearly_usage
    in_money = policy.min_yearly_saving / yearly_cost if case.price and yearly_cost else 0
    return max(policy.min_saving_share, in_money)
