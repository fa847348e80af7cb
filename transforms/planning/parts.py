"""One critical part, from its life models to the decision for each segment of the fleet."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import polars as pl

from analytics.planning.ages import part_ages
from analytics.planning.in_use import PartsInUse
from transforms.decisions.case import PartCase, days_off_road, deciding_ratio, replacement_price
from transforms.decisions.part import PartDecision, decide_part
from transforms.decisions.ratios import PolicyUncertainty, policies_by_ratio
from transforms.decisions.settings import PolicySettings, StockSettings
from transforms.life_models.estimate import Estimate
from transforms.life_models.part import PartModels
from transforms.life_models.practice import CurrentPractice
from transforms.life_models.record import WIDEST_RANGE as WIDEST_RANGE
from transforms.life_models.record import Record, backtest_contradiction, is_undetermined
from transforms.messages import Message
from transforms.part_settings import UNKNOWN_PART, PartSettings
from transforms.segments import POOLED
from transforms.warehouse.checks import gather
from transforms.warehouse.results import Results, Row

# Replacing early is recommended only when it is this likely to pay, and then stays so down to this.
MIN_CONFIDENCE = 0.8
_KEPT_CONFIDENCE = 0.65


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
    unlisted_usage: float = 0.0
    """The daily use of the parts on vehicles that cannot be named. They run to failure."""
    withheld: Message | None = None
    """Why no advice is given, if the records contradict the model."""
    by_record: Record | None = None
    """The record that stands in for a model which is contradicted, or says nothing of the mean."""
    in_steady_use: bool = False
    bought: Row | None = None
    """The row of mart.parts of the variant that is ordered in this part's place, if another is."""
    set_size: int = 1
    """How many rows in a row of `places` are one set."""
    roadside_share: float | None = None
    """The share of its failures that came by roadside assistance, if an export shows it."""
    practice: CurrentPractice = field(default_factory=CurrentPractice)
    succeeded_by: str | None = None
    """For a bad batch, the segment of the sound parts that take its places."""

    @property
    def priced(self) -> bool:
        """Whether the part has a price, and so money figures."""
        return self.case.price is not None

    @cached_property
    def action(self) -> str:
        """The advice, as in mart.recommendations."""
        if self.withheld:
            return "withheld"
        if self.in_use.replace_at:
            return "replace_early"
        unknown = self.by_record or is_undetermined(self.case.life, self.case.draws)
        if unknown and not self.in_steady_use:
            return "seldom_fails"
        may_pay = (
            self.decision.replace_at or self.decision.probability_any_pays > 1 - MIN_CONFIDENCE
        )
        return "not_proven" if may_pay else "run_to_failure"


def parts_in_use(model: Estimate, places: pl.DataFrame, *, as_set: bool = False) -> PartsInUse:
    """The running lives in `places` as arrays, with the distribution of each unknown age."""
    unknown = (places["start"] == "unknown").to_numpy()
    seen, unseen = (
        places["life"].to_numpy(),
        np.where(unknown, places["vehicle_usage"].to_numpy(), 0.0),
    )
    set_age = None
    if as_set:  # one whose age is not known is taken to be many lives old
        set_age = np.where(
            places["aged"], places["set_age"].cast(pl.Float64).clip(0), 10 * model.life.mean()
        )
        seen, unseen = np.zeros(len(places)), set_age
    return PartsInUse(
        life=model.life,
        draws=model.draws,
        vehicle=places["vehicle"].to_numpy(),
        daily_usage=np.maximum(places["daily_usage"].to_numpy(), 1e-9),
        ages=part_ages(model.life, seen, unseen),
        set_age=set_age,
    )


def every_place(models: PartModels, segment: str, lifetimes: pl.DataFrame) -> pl.DataFrame:
    """The segment's running lives, with a row for each place of a set."""
    places, hidden = models.places(segment, lifetimes), models.layout(segment).hidden
    return places[np.repeat(np.arange(len(places)), hidden)] if hidden > 1 else places


def spend_if_run_to_failure(part: Row, lifetimes: pl.DataFrame, models: PartModels) -> float:
    """Expected daily spend on this part if it is run to failure. The budget is shared out by it."""
    return (replacement_price(part) or 0) * sum(
        float(every_place(models, name, lifetimes)["daily_usage"].sum()) / model.life.mean()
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
    backtest: Row | None = None,
    fitting_cost: float = 0,
    known: PartSettings = UNKNOWN_PART,
    previous: Sequence[Row] = (),
    hold: bool = False,
) -> tuple[list[Segment], Results]:
    """Decide for each of a part's models, and return the segments with their rows.

    A model that stands for no part in use gets its policies by ratio, and no segment. `backtest`
    is the part's row of mart.backtest, and `previous` its advice in the previous report. With
    `hold`, that advice stands.
    """
    layout = models.layout(POOLED)
    as_set = layout.hidden > 1
    part = {**part, "quantity": layout.quantity} if as_set else part
    segments, results, price = [], [], replacement_price(part)
    for name, model in models.segments.items():
        places, found = every_place(models, name, lifetimes), models.findings.get(name)
        in_use = parts_in_use(model, places, as_set=as_set)
        spend = (price or 0) * float(in_use.daily_usage.sum()) / model.life.mean()
        case = PartCase(
            part_code=part["part_code"],
            segment=name,
            life=model.life,
            draws=model.draws,
            price=price,
            unit=unit,
            ratio=deciding_ratio(part, policy, found.roadside_share if found else None),
            daily_usage=in_use.daily_usage,
            part_ages=in_use.mean_age,
            days=days_off_road(part, policy),
            budget=budget_per_spend and budget_per_spend * spend,
            as_set=as_set,
            fitting_cost=fitting_cost,
            allowed_ages=known.intervals or (),
            previous_age=_previous_age(previous, name, "block" if as_set else policy.method),
        )
        withheld = (found.contradiction or backtest_contradiction(backtest)) if found else None
        boundless = found is not None and model.life.mean() > found.longest_life
        by_record = found.record if found and (withheld or boundless) else None
        if places.is_empty() or by_record:
            by_ratio = (
                {}
                if boundless
                else policies_by_ratio(case, policy.all_ratios, PolicyUncertainty(case))
            )
            decision = PartDecision(None, policy.method, None, 0.0, by_ratio)
        else:
            decision = decide_part(case, policy, stock)
        proven = (decision.probability_pays or 0) >= (
            _KEPT_CONFIDENCE if case.previous_age else MIN_CONFIDENCE
        )
        age = decision.replace_at if proven else None
        held = [row["replace_at"] for row in previous if hold and row["segment"] in (name, POOLED)]
        in_use = replace(
            in_use,
            replace_at=held[-1] if held and not by_record else age,
            preventive_cost=case.costs[0],
            failure_cost=case.costs[1],
        )
        segment = Segment(part, case, decision, places, in_use, set_size=layout.hidden)
        if found:
            segment = replace(
                segment,
                unlisted_usage=layout.hidden * models.unlisted_usage(name, lifetimes),
                withheld=withheld,
                by_record=by_record,
                in_steady_use=found.record.is_steady,
                roadside_share=found.roadside_share,
                practice=found.practice,
            )
        segments += [segment] if len(places) else []
        results.append(decision.results)
    return segments, gather(*results)


def _previous_age(previous: Sequence[Row], segment: str, method: str) -> float | None:
    same = (row for row in previous if (row["segment"], row["method"]) == (segment, method))
    return next((row["replace_at"] for row in same), None)
