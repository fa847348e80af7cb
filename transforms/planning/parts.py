"""One critical part, from its life models to the decision for each segment of the fleet."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import polars as pl

from analytics.life.record import is_undetermined
from analytics.planning.ages import Elsewhere, part_ages
from analytics.planning.in_use import PartsInUse
from transforms.base.messages import Message
from transforms.base.part_settings import PartSettings
from transforms.base.segments import POOLED
from transforms.life_models.estimate import Estimate
from transforms.life_models.observations import with_details
from transforms.life_models.part import PartModels
from transforms.life_models.practice import CurrentPractice
from transforms.life_models.record import Record, backtest_contradiction
from transforms.policies.case import PartCase, days_off_road, deciding_ratio, replacement_price
from transforms.policies.part import PartDecision, decide_part
from transforms.policies.ratios import PolicyUncertainty, policies_by_ratio
from transforms.policies.settings import PolicySettings, StockSettings
from transforms.policies.worth import MIN_CONFIDENCE as MIN_CONFIDENCE
from transforms.policies.worth import is_proven, too_little
from transforms.warehouse.checks import gather
from transforms.warehouse.results import Results, Row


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
    record: Record | None = None
    """Its last year, whether or not the model is believed."""
    not_worth_it: Message | None = None
    """Why it is run to failure although replacing early would pay a little."""
    factors: Sequence[Row] = ()
    """The part's rows of mart.life_factors."""
    advised: "Segment | None" = None
    """Where a manager has decided, the segment as it would have been advised."""
    is_believed: bool = True
    """False where a decision keeps it in the plan, although the records contradict its model."""

    @property
    def seen_share(self) -> float:
        """The share of its failures that come to our dealers."""
        return float(np.average(self.in_use.seen, weights=self.in_use.daily_usage))

    @property
    def ordered(self) -> Row:
        """The row of mart.parts of what is ordered for it: the part, or a variant in its place."""
        return self.bought or self.part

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
        if self.not_worth_it or self.advised:
            return "run_to_failure"
        unknown = self.by_record or is_undetermined(self.case.life, self.case.draws)
        if unknown and not self.in_steady_use:
            return "seldom_fails"
        may_pay = (
            self.decision.replace_at or self.decision.probability_any_pays > 1 - MIN_CONFIDENCE
        )
        return "not_proven" if may_pay else "run_to_failure"


@dataclass(frozen=True)
class PartEvidence:
    """All that is known of one part when its advice is decided."""

    row: Row
    """Its row of mart.parts."""
    lifetimes: pl.DataFrame
    models: PartModels
    backtest: Row | None
    known: PartSettings
    previous: Sequence[Row]
    """Its advice in the previous report."""


@dataclass(frozen=True)
class Terms:
    """What holds for the advice on every part."""

    unit: str
    policy: PolicySettings
    stock: StockSettings
    fitting_cost: float
    budget_per_spend: float | None
    hold: bool
    """Whether the previous advice stands."""


def parts_in_use(model: Estimate, places: pl.DataFrame, *, as_set: bool = False) -> PartsInUse:
    """The running lives in `places` as arrays, with the distribution of each unknown age."""
    places = with_details(places)
    unknown = (places["start"] == "unknown").to_numpy()
    seen = places["life"].to_numpy()
    unseen = np.where(unknown, places["vehicle_usage"].to_numpy(), 0.0)
    set_age = None
    if as_set:  # one whose age is not known is taken to be many lives old
        set_age = np.where(
            places["aged"], places["set_age"].cast(pl.Float64).clip(0), 10 * model.life.mean()
        )
        seen, unseen = np.zeros(len(places)), set_age
    usage, elsewhere = np.maximum(places["daily_usage"].to_numpy(), 1e-9), None
    before, since = (1 - places[name].to_numpy() for name in ("seen_share", "seen_today"))
    if since.any():
        elsewhere = Elsewhere(before, since, places["trusted_life"].fill_null(0).to_numpy())
    return PartsInUse(
        life=model.life,
        draws=model.draws,
        vehicle=places["vehicle"].to_numpy(),
        daily_usage=usage,
        ages=part_ages(model.life, seen, unseen, elsewhere),
        set_age=set_age,
        next_usage=usage * (places["next_pace"] / places["pace"]).to_numpy(),
        seen_share=1 - since if elsewhere else None,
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


def choose_policies(part: PartEvidence, terms: Terms) -> tuple[list[Segment], Results]:
    """Decide for each of a part's models, and return the segments with their rows.

    A model that stands for no part in use gets its policies by ratio, and no segment.
    """
    layout = part.models.layout(POOLED)
    if layout.hidden > 1:
        part = replace(part, row={**part.row, "quantity": layout.quantity})
    decided = [_decide(_undecided(part, name, terms), part, terms) for name in part.models.segments]
    results = gather(*(segment.decision.results for segment in decided))
    return [segment for segment in decided if len(segment.places)], results


def _undecided(part: PartEvidence, name: str, terms: Terms) -> Segment:
    """The segment with all that its model and its record show, and no advice yet."""
    models, policy, price = part.models, terms.policy, replacement_price(part.row)
    model, found = models.segments[name], models.findings.get(name)
    size = models.layout(POOLED).hidden
    places = every_place(models, name, part.lifetimes)
    in_use = parts_in_use(model, places, as_set=size > 1)
    spend = (price or 0) * float(in_use.daily_usage.sum()) / model.life.mean()
    case = PartCase(
        part_code=part.row["part_code"],
        segment=name,
        life=model.life,
        draws=model.draws,
        price=price,
        unit=terms.unit,
        ratio=deciding_ratio(part.row, policy, found.roadside_share if found else None),
        daily_usage=in_use.daily_usage * in_use.lasts,
        part_ages=in_use.mean_age,
        days=days_off_road(part.row, policy),
        budget=terms.budget_per_spend and terms.budget_per_spend * spend,
        as_set=size > 1,
        fitting_cost=terms.fitting_cost,
        allowed_ages=part.known.intervals or (),
        previous_age=_previous_age(part.previous, name, "block" if size > 1 else policy.method),
    )
    in_use = replace(in_use, preventive_cost=case.costs[0], failure_cost=case.costs[1])
    nothing = PartDecision(None, policy.method, None, 0.0, {})
    segment = Segment(
        part.row, case, nothing, places, in_use, set_size=size, factors=models.factors.rows
    )
    if found is None:
        return segment
    withheld = found.contradiction or backtest_contradiction(part.backtest)
    return replace(
        segment,
        unlisted_usage=size * models.unlisted_usage(name, part.lifetimes),
        withheld=withheld,
        by_record=found.record if withheld or _is_boundless(models, name) else None,
        in_steady_use=found.record.is_steady,
        roadside_share=found.roadside_share,
        practice=found.practice,
        record=found.record,
    )


def _decide(segment: Segment, part: PartEvidence, terms: Terms) -> Segment:
    case, policy = segment.case, terms.policy
    if _is_boundless(part.models, case.segment):
        return segment
    if segment.places.is_empty() or segment.by_record:
        by_ratio = policies_by_ratio(case, policy.all_ratios, PolicyUncertainty(case))
        return replace(segment, decision=replace(segment.decision, results=by_ratio))
    decision = decide_part(case, policy, terms.stock)
    age, too_small = decision.replace_at, None
    if age:
        # A policy that does not go by cost may give some of the saving up, if there is one to give.
        by_cost = decision.method in ("age", "block")
        too_small = too_little(case, age if by_cost else case.best_age or age, policy)
    if too_small or not is_proven(case, decision.probability_pays):
        age = None
    if terms.hold and (
        held := [row for row in part.previous if row["segment"] in (case.segment, POOLED)]
    ):
        age = held[-1]["replace_at"]
    if part.known.intervals and case.best_age and not decision.replace_at:
        too_small = Message(
            "None of the intervals under [parts] pays. To have one anyway, decide it."
        )
    return replace(
        segment,
        decision=decision,
        in_use=replace(segment.in_use, replace_at=age),
        not_worth_it=None if age else too_small,
    )


def _is_boundless(models: PartModels, name: str) -> bool:
    """Whether the mean life is far longer than the records could be evidence of."""
    found = models.findings.get(name)
    return found is not None and models.segments[name].life.mean() > found.longest_life


def _previous_age(previous: Sequence[Row], segment: str, method: str) -> float | None:
    same = (row for row in previous if (row["segment"], row["method"]) == (segment, method))
    return next((row["replace_at"] for row in same), None)
