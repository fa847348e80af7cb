"""One critical part, from its life models to the decision for each segment of the fleet."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from analytics.planning.ages import part_ages
from analytics.planning.in_use import PartsInUse
from analytics.ranges import central_range
from transforms.decisions.case import PartCase, days_off_road, deciding_ratio, replacement_price
from transforms.decisions.part import PartDecision, decide_part
from transforms.decisions.ratios import Doubt, policies_by_ratio
from transforms.decisions.settings import PolicySettings, StockSettings
from transforms.life_models.estimate import Estimate
from transforms.life_models.part import PartModels
from transforms.warehouse.checks import gather
from transforms.warehouse.results import Results, Row

# Calling vehicles in is recommended only when it is this likely to pay.
MIN_CONFIDENCE = 0.8
# A mean life whose range spans more than this factor is a guess about ages never reached.
WIDEST_RANGE = 10


@dataclass(frozen=True)
class Segment:
    """The parts in use that one model and one recommendation cover."""

    part: Row
    """The part's row of mart.parts."""
    case: PartCase
    decision: PartDecision
    places: pl.DataFrame
    """The running lifetimes, in the order of `in_use`."""
    in_use: PartsInUse

    @property
    def priced(self) -> bool:
        """Whether the part has a price, and so money figures."""
        return self.case.price is not None

    @cached_property
    def action(self) -> str:
        """The advice, as in mart.recommendations."""
        if self.in_use.replace_at:
            return "replace_early"
        low, high = central_range([life.mean() for life in self.case.draws or [self.case.life]])
        if high > WIDEST_RANGE * low:
            return "seldom_fails"
        may_pay = (
            self.decision.replace_at or self.decision.probability_any_pays > 1 - MIN_CONFIDENCE
        )
        return "not_proven" if may_pay else "run_to_failure"


def parts_in_use(model: Estimate, places: pl.DataFrame) -> PartsInUse:
    """The running lives in `places` as arrays, with the distribution of each unknown age."""
    unknown = (places["start"] == "unknown").to_numpy()
    unseen = np.where(unknown, places["vehicle_usage"].to_numpy(), 0.0)
    return PartsInUse(
        life=model.life,
        draws=model.draws,
        vehicle=places["vehicle"].to_numpy(),
        daily_usage=np.maximum(places["daily_usage"].to_numpy(), 1e-9),
        ages=part_ages(model.life, places["life"].to_numpy(), unseen),
    )


def spend_if_run_to_failure(part: Row, lifetimes: pl.DataFrame, models: PartModels) -> float:
    """Expected daily spend on this part if it is run to failure. The budget is shared out by it."""
    return (replacement_price(part) or 0) * sum(
        float(models.places(name, lifetimes)["daily_usage"].sum()) / model.life.mean()
        for name, model in models.segments.items()
    )


def decide_segments(
    part: Row,
    lifetimes: pl.DataFrame,
    models: PartModels,
    unit: str,
    policy: PolicySettings,
    stock: StockSettings,
    budget_per_spend: float | None,
) -> tuple[list[Segment], Results]:
    """Decide for each of a part's models, and return the segments with their rows.

    A model that stands for no part in use gets its policies by ratio, and no segment.
    """
    segments, results, price = [], [], replacement_price(part)
    for name, model in models.segments.items():
        places = models.places(name, lifetimes)
        in_use = parts_in_use(model, places)
        spend = (price or 0) * float(in_use.daily_usage.sum()) / model.life.mean()
        case = PartCase(
            part_code=part["part_code"],
            segment=name,
            life=model.life,
            draws=model.draws,
            price=price,
            unit=unit,
            ratio=deciding_ratio(part, policy),
            daily_usage=in_use.daily_usage,
            part_ages=in_use.mean_age,
            days=days_off_road(part, policy),
            budget=budget_per_spend and budget_per_spend * spend,
        )
        if places.is_empty():
            results.append(policies_by_ratio(case, policy.all_ratios, Doubt(case)))
            continue
        decision = decide_part(case, policy, stock)
        proven = (decision.probability_pays or 0) >= MIN_CONFIDENCE
        in_use = replace(
            in_use,
            replace_at=decision.replace_at if proven else None,
            preventive_cost=case.costs[0],
            failure_cost=case.costs[1],
        )
        segments.append(Segment(part, case, decision, places, in_use))
        results.append(decision.results)
    return segments, gather(*results)
