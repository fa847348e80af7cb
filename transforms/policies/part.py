"""Every policy's answer for one part, and the one that the settings let decide."""

from dataclasses import dataclass

import numpy as np

from transforms.base.messages import Message, notice
from transforms.policies.advised_age import advised_age
from transforms.policies.answer import Answer
from transforms.policies.case import PartCase
from transforms.policies.ratios import PolicyUncertainty, policies_by_ratio
from transforms.policies.registry import POLICIES, policy_module
from transforms.policies.settings import PolicySettings, StockSettings
from transforms.policies.worth import break_even_ratio
from transforms.warehouse.checks import gather
from transforms.warehouse.results import Results


@dataclass(frozen=True)
class PartDecision:
    """What the deciding policy says about one part, and how sure that is."""

    replace_at: float | None
    """The age at which to replace it; None for running to failure."""
    method: str
    probability_pays: float | None
    """The probability that this age beats running to failure."""
    probability_any_pays: float
    results: Results
    break_even_ratio: float | None = None
    """The least extra cost of a failure, over the price, at which replacing early is advised."""


def decide_part(case: PartCase, policy: PolicySettings, stock: StockSettings) -> PartDecision:
    """Ask every registered policy, and follow the one that the settings name.

    Where no age pays, that is running to failure. Where it lacks what it needs, `age` decides.
    A set whose parts' ages nobody knows is always replaced as a block.
    """
    asked = {name: policy_module(name).decide(case, policy, stock) for name in POLICIES}
    answers = {"run_to_failure": Answer.at_age(case, None)}
    answers |= {name: answer for name, answer in asked.items() if answer}
    followed = policy.method if policy.method in answers else "age"
    method = policy.method if answers["age"].best_age is None else followed
    results = [answer.results for answer in answers.values()]
    if case.as_set:
        followed = method = "block"
    elif method != policy.method:
        message = Message(
            "The method {method} needs a price or dates out that this part lacks, so age decides.",
            method=policy.method,
        )
        results.append({"notices": [notice("policy", "info", message, case.part_code)]})
    comparison = [
        {
            **case.key,
            "method": name,
            "deciding": name == followed,
            "best_age": answer.best_age,
            "cost_rate": answer.cost_rate,
            "efficiency": answer.cost_rate / case.run_to_failure_rate,
        }
        for name, answer in answers.items()
    ]
    age = advised_age(case, answers[followed].best_age, by_cost=followed in ("age", "block"))
    uncertainty, ratio = PolicyUncertainty(case), case.costs[1] / case.costs[0] - 1
    deciding = PolicyUncertainty(case, block=True) if case.as_set else uncertainty
    results += [
        policies_by_ratio(case, policy.all_ratios, uncertainty),
        {"method_comparison": comparison},
    ]
    return PartDecision(
        age,
        method,
        age and _chance_it_pays(case, age, ratio),
        deciding.chance_any_age_pays(ratio),
        gather(*results),
        break_even_ratio(case, policy, deciding),
    )


def _chance_it_pays(case: PartCase, age: float, ratio: float) -> float:
    """The advised age need not be on the part's grid, so it is costed by itself."""
    uncertainty = PolicyUncertainty(case, block=case.as_set, ages=np.array([age]))
    return uncertainty.chance_it_pays(age, ratio)
