"""Holding the orders and the lists against the fleet's own records, before they go out."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from analytics.planning.demand import Use, departs_from, is_unexplained, yearly
from analytics.planning.list_check import ListCheck, check_lists
from analytics.planning.lists import Workshop
from analytics.planning.year_plan import work_in
from transforms.base.messages import Message, notice
from transforms.planning.items import Purchase
from transforms.planning.outlook import Outlook, Planner
from transforms.planning.overruling import without_wear
from transforms.planning.parts import Segment
from transforms.warehouse.results import Row


def list_checks(planner: Planner, outlook: Outlook, month: Workshop) -> dict[int, ListCheck]:
    """The check of each simulated segment's list, by the segment's number."""
    if planner.fleet is None or outlook.lists is None:
        return {}
    fleet = planner.fleet
    foreseen = np.mean(work_in(outlook.first_year).planned, axis=0)[planner.simulated]
    found = check_lists(
        fleet.places,
        fleet.arrivals,
        outlook.lists,
        fleet.economics.replace_at,
        month.days,
        foreseen,
    )
    return dict(zip(planner.simulated, found, strict=True))


def contradicted(
    segments: Sequence[Segment], outlook: Outlook, lists: Mapping[int, ListCheck]
) -> dict[str, Message]:
    """The parts whose demand or list cannot be believed, each with the reason."""
    reasons = {
        segments[at].case.part_code: reason
        for at, check in lists.items()
        if (reason := _against_the_list(check)) and not segments[at].advised
    }
    for purchase, forecast in _forecasts(segments, outlook):
        use = purchase.item.use
        if use and is_unexplained(use, _as_before(segments, purchase, use, forecast)):
            reason = Message(
                "Even without planned work, the model would need {forecast:,} in the next 12 "
                "months, where the workshops use {used:,} a year. Find what changed: the part, "
                "the fleet, or what the exports hold.",
                forecast=round(forecast),
                used=round(use.seen),
            )
            reasons |= {segments[at].case.part_code: reason for at in purchase.item.segments}
    return reasons


def without_advice(segments: Sequence[Segment], reasons: Mapping[str, Message]) -> list[Segment]:
    """The segments, with the advice on these parts withheld. Their bad batches get no plan."""
    kept = []
    for segment in segments:
        reason = reasons.get(segment.case.part_code)
        if reason is None or segment.withheld:
            kept.append(segment)
        elif segment.advised and segment.record:
            is_listed = segment.in_use.replace_at
            kept.append(
                without_wear(segment) if is_listed else replace(segment, by_record=segment.record)
            )
        elif segment.record:
            undecided = replace(
                segment.decision, replace_at=None, probability_pays=None, break_even_ratio=None
            )
            in_use = replace(segment.in_use, replace_at=None)
            kept.append(
                replace(
                    segment,
                    withheld=reason,
                    by_record=segment.record,
                    decision=undecided,
                    in_use=in_use,
                )
            )
    return kept


def explanations(
    segments: Sequence[Segment], outlook: Outlook, lists: Mapping[int, ListCheck]
) -> list[Row]:
    """Notices about what passed the checks, but would puzzle a reader."""
    notices: list[Row] = []
    for purchase, forecast in _forecasts(segments, outlook):
        if (use := purchase.item.use) and departs_from(use, forecast):
            message = Message(
                "Without planned work, {forecast:,} would be needed in the next 12 months, against "
                "{used:,} in the last. The last three months ran at {lately:,} a year.",
                forecast=round(forecast),
                used=round(use.seen),
                lately=round(use.lately),
            )
            notices.append(notice("stock", "info", message, purchase.item.part["part_code"]))
    if unreached := round(sum(check.unreached for check in lists.values())):
        message = Message.counted(
            "{count:,} part is past its advised age and on no list, since the exports show no "
            "visits at which to replace it. Export routine services, or set "
            "workshop.service_period.",
            "{count:,} parts are past their advised age and on no list, since the exports show no "
            "visits at which to replace them. Export routine services, or set "
            "workshop.service_period.",
            unreached,
        )
        notices.append(notice("records", "warning", message))
    return notices


def _forecasts(segments: Sequence[Segment], outlook: Outlook) -> Iterator[tuple[Purchase, float]]:
    """Each modelled item's demand in a year without the lists, unless a bad batch moves it."""
    for purchase in outlook.unlisted:
        own = [segments[at] for at in purchase.item.segments]
        is_modelled = any(segment.is_believed and not segment.by_record for segment in own)
        if is_modelled and not any(segment.succeeded_by for segment in own):
            yield purchase, yearly(purchase.failures + purchase.planned)


def _as_before(segments: Sequence[Segment], purchase: Purchase, use: Use, forecast: float) -> float:
    """The forecast, moved towards last year's use as far as a change of life explains."""
    records = [record for at in purchase.item.segments if (record := segments[at].record)]
    # The shift counts twice: newer parts have another life, and being young fail less for a time.
    moved = [forecast * record.shift**2 for record in records]
    return float(np.clip(use.total, min([forecast, *moved]), max([forecast, *moved])))


def _against_the_list(check: ListCheck) -> Message | None:
    if check.too_young:
        return Message(
            "Its list would replace {count:,} far younger than is advised.",
            count=round(check.too_young),
        )
    if check.outruns_forecast:
        return Message(
            "Its list would name {count:,} this month, and the forecast sees only {planned:,} "
            "replaced in a year. Export routine services, or set workshop.service_period.",
            count=round(check.due),
            planned=round(check.foreseen),
        )
    return None
