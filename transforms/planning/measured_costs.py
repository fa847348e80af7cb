"""The towing and labour that the work orders show, beside the settings and in their place."""

from transforms.base.messages import Message, notice
from transforms.cleaning.job_costs import JobCosts
from transforms.planning.settings import WorkshopSettings
from transforms.policies.settings import PolicySettings
from transforms.warehouse.results import Row

# Two medians of labour that are closer than this share do not differ.
_SAME_LABOUR = 0.1


def with_measured_costs(
    costs: JobCosts, policy: PolicySettings, workshop: WorkshopSettings
) -> tuple[PolicySettings, WorkshopSettings]:
    """The settings, with what was measured in place of those that are unset.

    Without planned jobs to show otherwise, fitting a part takes a repair's labour. A failure's cost
    is not built from labour alone, nor where a ratio has been chosen.
    """
    fitting = costs.planned_labour or costs.repair_labour
    if fitting and "fitting_cost" not in workshop.model_fields_set:
        workshop = workshop.model_copy(update={"fitting_cost": fitting})
    if policy.builds_cost or (costs.towing and not policy.deciding_ratio):
        extra = costs.repair_labour and max(costs.repair_labour - workshop.fitting_cost, 0)
        if extra and extra < _SAME_LABOUR * workshop.fitting_cost:
            extra = 0
        measured = {"towing_cost": costs.towing, "labour_cost": extra}
        unset = {
            k: cost for k, cost in measured.items() if cost and k not in policy.model_fields_set
        }
        policy = policy.model_copy(update=unset)
    return policy, workshop


def job_cost_notices(
    costs: JobCosts, policy: PolicySettings, workshop: WorkshopSettings
) -> list[Row]:
    """What was measured, beside what the plan uses."""
    messages = []
    if costs.towing:
        messages.append(
            Message(
                "The work orders show {measured:,} for a tow, and the plan uses {used:,}.",
                measured=round(costs.towing),
                used=round(policy.towing_cost),
            )
        )
    if costs.repair_labour:
        messages.append(
            Message(
                "The work orders show {measured:,} of labour for a failed part, and the plan uses "
                "{used:,}.",
                measured=round(costs.repair_labour),
                used=round(policy.labour_cost + workshop.fitting_cost),
            )
        )
    if messages and policy.builds_cost and "day_off_road_cost" not in policy.model_fields_set:
        messages.append(
            Message("A day off the road counts as free until policy.day_off_road_cost is set.")
        )
    return [notice("records", "info", message) for message in messages]
