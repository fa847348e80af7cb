"""The segments and items as the year's plan takes them, and that plan by segment and item."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from analytics.planning.arrivals import Arrivals
from analytics.planning.demand import Consumer, DemandModel, Use, combined
from analytics.planning.lists import Lists, Workshop
from analytics.planning.purchasing import StockedPart
from analytics.planning.simulation import Outcomes, PlannedFleet
from analytics.planning.year_plan import MONTHS as MONTHS
from analytics.planning.year_plan import Buying, YearPlanner
from transforms.planning.calendar import typical_price
from transforms.planning.items import Item, Purchase
from transforms.planning.parts import Segment

# A budget that raises an age by less than this is not said to have raised it.
_NOTICEABLY_LATER = 1.02


@dataclass(frozen=True)
class Outlook:
    """The arrays of the outcomes have a column for every segment."""

    lists: Lists | None
    """The coming month's, for the places of the simulated segments; None if there are none."""
    first_year: Outcomes
    second_year: Outcomes
    purchases: list[Purchase]
    capacity_share: float
    budget_needed: float | None = None
    """What the plan would spend without the budget, if that has cut it."""
    budget_loss: float | None = None
    """What the cut loses in a year."""
    breakdowns_exceed_budget: bool = False
    stretched: Mapping[int, float] = field(default_factory=dict)
    """For each segment that the budget holds back, the age that it allows; infinite for none."""
    left_alone: Outcomes | None = None
    """The first year with no planned work."""
    unlisted: Sequence[Purchase] = ()
    """The purchases that the same year would take without the lists."""
    with_plan: Sequence[Purchase] = ()
    """Where `purchases` go by the use seen so far alone: what they would be with the plan."""


class Planner:
    """Plans the year for the segments whose models are believed, and orders the rest by use."""

    def __init__(
        self,
        segments: Sequence[Segment],
        items: Sequence[Item],
        arrivals: Arrivals | None,
        months: Sequence[Workshop],
        phase_in_months: int,
        inflation: float = 0,
    ) -> None:
        """`months` are the next 24."""
        self._segments, self._items = segments, items
        self.simulated = [at for at, segment in enumerate(segments) if not segment.by_record]
        """The segments whose models are believed. The others are ordered by their recent use."""
        believed, price = [segments[at] for at in self.simulated], typical_price(segments) or 1.0
        self.fleet = _fleet(believed, price, arrivals, months[0]) if believed and arrivals else None
        self._prices = np.array([segment.case.price or 0.0 for segment in believed])
        parts = [StockedPart(self._demand_model(item), item.shelf) for item in items]
        unlisted = [segment.unlisted_usage for segment in believed]
        self._planner = YearPlanner(self.fleet, unlisted, parts, months, phase_in_months, inflation)
        self.month_days = self._planner.month_days

    def outlook(self, budget: float | None, *, by_use: bool = False) -> Outlook:
        """The lists, a year's outcomes and the orders, with as much planned work as is allowed.

        With `by_use`, the orders are for the use seen so far, and leave the lists out.
        """
        plan, with_plan = self._planner.plan(budget, self._prices), []
        if by_use:
            with_plan, plan = self._purchases(plan.buying), self._planner.by_use_alone(plan)
        advised = self.fleet.economics.replace_at if self.fleet else plan.ages
        stretched = {
            at: float(age)
            for at, age, own in zip(self.simulated, plan.ages, advised, strict=True)
            if age > _NOTICEABLY_LATER * own and not plan.breakdowns_exceed_budget
        }
        return Outlook(
            plan.lists,
            self._by_segment(plan.first_year),
            self._by_segment(plan.second_year),
            self._purchases(plan.buying),
            plan.capacity_share,
            budget_needed=plan.cut.needed if plan.cut else None,
            budget_loss=plan.cut.loss if plan.cut else None,
            breakdowns_exceed_budget=plan.breakdowns_exceed_budget,
            stretched=stretched,
            left_alone=self._by_segment(plan.left_alone),
            unlisted=self._purchases(plan.unlisted),
            with_plan=with_plan,
        )

    def _demand_model(self, item: Item) -> DemandModel:
        segments = [self._segments[at] for at in item.segments]
        consumers = [
            Consumer(
                self.simulated.index(at),
                (segment.record and segment.record.parts_per_failure) or segment.part["quantity"],
                segment.part["quantity"],
                segment.set_size,
            )
            for at, segment in zip(item.segments, segments, strict=True)
            if not segment.by_record
        ]
        recorded = list(map(_recorded_use, segments))
        believed = [
            use for use, segment in zip(recorded, segments, strict=True) if not segment.by_record
        ]
        whole = combined(recorded)
        share = combined(believed).total / whole.total if whole.total else float(bool(consumers))
        return DemandModel(item.use or whole, consumers, share)

    def _by_segment(self, outcomes: Outcomes) -> Outcomes:
        simulations, months = outcomes.waiting_visits.shape
        counts = np.zeros((4, simulations, len(self._segments), months))
        for at, segment in enumerate(self._segments):
            if segment.by_record:
                counts[0, :, at] = segment.by_record.yearly_failures / MONTHS
        counts[:, :, self.simulated] = (
            outcomes.failures,
            outcomes.planned,
            outcomes.avoided,
            outcomes.visits,
        )
        return Outcomes(counts[0], counts[1], counts[2], counts[3], outcomes.waiting_visits)

    def _purchases(self, buying: Sequence[Buying]) -> list[Purchase]:
        return [
            Purchase(
                item,
                need.listed + need.own_work,
                need.failures,
                orders,
                need.own_work,
                need.job_size,
            )
            for item, (need, orders) in zip(self._items, buying, strict=True)
        ]


def _fleet(
    segments: Sequence[Segment], usual_price: float, arrivals: Arrivals, month: Workshop
) -> PlannedFleet:
    # A part with no price is weighed against a visit as if it had the usual one.
    groups = [
        segment.in_use
        if segment.priced
        else replace(
            segment.in_use,
            preventive_cost=usual_price * segment.case.costs[0],
            failure_cost=usual_price * segment.case.costs[1],
        )
        for segment in segments
    ]
    numbers = {
        (segment.case.part_code, segment.case.segment): at for at, segment in enumerate(segments)
    }
    successors = {
        at: numbers.get((segment.case.part_code, segment.succeeded_by))
        for at, segment in enumerate(segments)
        if segment.succeeded_by
    }
    return PlannedFleet(
        groups,
        [segment.set_size for segment in segments],
        [1 - (segment.roadside_share or 0) for segment in segments],
        arrivals,
        # A workshop with no room cannot call a vehicle in at any price.
        month.visit_cost if month.capacity else 1e18,
        successors,
    )


def _recorded_use(segment: Segment) -> Use:
    """What the segment's own lives show of its use, which tells its share of the part's."""
    if (record := segment.record or segment.by_record) is None:
        return Use()
    each = segment.part["quantity"] / record.years
    failures, planned = each * record.failures, each * (record.replacements - record.failures)
    whole = failures + planned
    return Use(failures, planned, 0, whole, record.years, segment.part["quantity"], whole)
