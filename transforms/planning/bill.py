"""What following the plan does to the bills that the exports show, and who gains by it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from analytics.planning.saving import Costs
from transforms.cleaning.job_costs import JobCosts
from transforms.planning.outlook import MONTHS, Outlook
from transforms.planning.parts import Segment
from transforms.planning.payback import monthly_bills_saved
from transforms.policies.case import idle_cost
from transforms.policies.settings import PolicySettings
from transforms.warehouse.results import Row


@dataclass(frozen=True)
class PlansBill:
    change: np.ndarray = field(default_factory=lambda: np.zeros(MONTHS))
    """What the plan adds to each month's bill, in today's money."""
    savings: Sequence[tuple[str, float, float]] = ()
    """For each advice: the part's code, its saving, and how much of that is days off the road."""


def plans_bill(
    segments: Sequence[Segment],
    outlook: Outlook,
    advice: Sequence[Row],
    billed: JobCosts,
    policy: PolicySettings,
) -> PlansBill:
    """A bill has parts, and such labour and towing as the exports show, but no lost days."""

    def costs(early: Sequence[Segment]) -> Costs:
        price = np.array([segment.case.price for segment in early], float)
        towed = np.array([segment.roadside_share or 0 for segment in early])
        fitting = billed.planned_labour or billed.repair_labour or 0
        repair = (billed.repair_labour or 0) + (billed.towing or 0) * towed
        return Costs(price + fitting, price + repair, 0)

    idle = {segment.case.part_code: idle_cost(segment.part, policy) for segment in segments}
    savings = [
        (row["part_code"], row["yearly_saving"], idle[row["part_code"]] * row["breakdowns_avoided"])
        for row in advice
        if row["yearly_saving"]
    ]
    saved = monthly_bills_saved(segments, outlook, costs)
    return PlansBill(-saved[0] if saved else np.zeros(MONTHS), savings)


def saving_by_payer(plan: PlansBill, company_shares: Mapping[str, float]) -> Row:
    """The days off the road are the customers'. The rest goes as each part's repairs are paid."""
    if not plan.savings or any(code not in company_shares for code, *_ in plan.savings):
        return {}
    company = sum(company_shares[code] * (saving - idle) for code, saving, idle in plan.savings)
    whole = sum(saving for _, saving, _ in plan.savings)
    return {"company_saving": company, "customer_saving": whole - company}
