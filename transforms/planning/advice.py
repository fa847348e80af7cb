"""One recommendation per part, and what following the lists saves against today's practice."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from analytics.numerics.year import DAYS_PER_YEAR
from analytics.planning.demand import yearly
from analytics.planning.saving import Costs, PlanYears, Work, total_with_range
from analytics.planning.year_plan import work_in
from transforms.base.messages import Message, notice
from transforms.base.segments import POOLED
from transforms.planning.outlook import Outlook
from transforms.planning.own_limits import daily_use, own_limits
from transforms.planning.parts import Segment
from transforms.policies.settings import PolicySettings
from transforms.warehouse.results import Row
from transforms.warehouse.tables.plans import RECOMMENDATIONS, YEARLY_OUTCOME

_NO_OUTCOME = dict.fromkeys(column.name for column in YEARLY_OUTCOME)
_NO_REASON = dict.fromkeys(("reason", "template", "details"))


@dataclass(frozen=True)
class _Outcome:
    segment: Segment
    years: PlanYears

    def saving_at(self, ratio: float) -> float:
        """The same lists' saving if a failure cost that many times the price more."""
        case = self.segment.case
        return float(self.years.saving((case.price or 0) * (ratio - case.ratio)).mean())


def advise(
    critical: pl.DataFrame,
    segments: Sequence[Segment],
    outlook: Outlook | None,
    visit_cost: float,
    policy: PolicySettings,
) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    """The rows of mart.recommendations, and their totals for mart.summary."""
    outcomes = [
        _outcome(segment, outlook, at, visit_cost) for at, segment in enumerate(segments) if outlook
    ]
    rows = for_every_part(critical, list(map(_row, outcomes)))
    priced = [outcome for outcome in outcomes if outcome.segment.priced]
    totals: dict[str, Any] = {
        **_totals(outcomes),
        "saving_range": None,
        "yearly_cost_today": sum(outcome.years.cost_today for outcome in priced) or None,
        "capacity_share": outlook and outlook.capacity_share,
        "replace_early_parts": len(
            {segment.case.part_code for segment in segments if segment.in_use.replace_at}
        ),
        "withheld_parts": len({segment.case.part_code for segment in segments if segment.withheld}),
    }
    if priced:
        ratios = policy.all_ratios
        totals["saving_range"] = "sampling" if policy.builds_cost or len(ratios) < 2 else "ratios"
        if totals["saving_range"] == "ratios":
            ends = [
                sum(outcome.saving_at(ratio) for outcome in priced)
                for ratio in (ratios[0], ratios[-1])
            ]
            totals["yearly_saving_low"], totals["yearly_saving_high"] = sorted(ends)
    return rows, totals


def for_every_part(critical: pl.DataFrame, advice: Sequence[Row]) -> list[dict[str, Any]]:
    """The segments' rows in the critical list's order, with a pooled row for each part."""
    rows = []
    for code, long_wait in critical.select("part_code", "long_wait").rows():
        own = [dict(row) for row in advice if row["part_code"] == code]
        if all(row["segment"] != POOLED for row in own):
            action = "by_vehicle_type" if own else "no_model"
            pooled = {"part_code": code, "segment": POOLED, "action": action}
            own.insert(0, {**RECOMMENDATIONS.blank(), **pooled})
        if long_wait and own[0]["action"] in ("no_model", "seldom_fails"):
            own[0]["action"] = "supply_problem"
        rows += own
    return rows


def budget_notices(segments: Sequence[Segment], outlook: Outlook) -> list[Row]:
    """Name each part that the lists replace later than is advised, for want of money."""
    notices: list[Row] = []
    for at, age in outlook.stretched.items():
        message = Message("The budget leaves no money for replacing this part early.")
        if np.isfinite(age):
            message = Message(
                "To keep within the budget, the lists replace this part about {percent}% later.",
                percent=round(100 * (age / (segments[at].in_use.replace_at or age) - 1)),
            )
        notices.append(notice("policy", "info", message, segments[at].case.part_code))
    return notices


def _outcome(segment: Segment, outlook: Outlook, at: int, visit_cost: float) -> _Outcome:
    # Recorded failures are already net of the workshop's own planned work, so none is taken off.
    avoided = 0 if segment.by_record else segment.practice.avoided
    years = PlanYears(
        work_in(outlook.first_year, at),
        work_in(outlook.second_year, at),
        Work(segment.practice.planned, avoided),
        _yearly_failures(segment, outlook, at),
        Costs(*segment.case.costs, visit_cost),
    )
    return _Outcome(segment, years)


def _yearly_failures(segment: Segment, outlook: Outlook, at: int) -> float:
    """In the coming year, had the part always been run to failure."""
    if segment.by_record:
        return segment.by_record.yearly_failures
    usage = (segment.case.daily_usage.sum() + segment.unlisted_usage) * DAYS_PER_YEAR
    successor, record = segment.in_use.successor, segment.record
    long_run = float(usage / (successor.mean_life if successor else segment.case.life.mean()))
    if record is None or outlook.left_alone is None:
        return long_run
    # A young fleet fails less than its long-run rate, so the simulated year is used where it is
    # lower. The failures that past planned work has put off are added back to it.
    put_off = (record.replacements - record.failures) / record.years
    coming = yearly(outlook.left_alone.failures[:, at]) / segment.seen_share
    return min(long_run, coming + put_off)


def advice_columns(segment: Segment) -> dict[str, Any]:
    """The columns of mart.recommendations that say what to do, and at which costs."""
    return {
        **segment.case.key,
        "action": segment.action,
        "method": segment.decision.method,
        "ratio": segment.case.ratio,
        "replace_at": segment.in_use.replace_at,
        "probability_pays": segment.decision.probability_pays,
        "preventive_cost": segment.case.costs[0] if segment.priced else None,
        "failure_cost": segment.case.costs[1] if segment.priced else None,
        "parts_in_use": len(segment.places),
    }


def _row(outcome: _Outcome) -> dict[str, Any]:
    segment = outcome.segment
    reason, break_even = segment.withheld or segment.not_worth_it, segment.decision.break_even_ratio
    return {
        **advice_columns(segment),
        "mean_life": segment.case.life.mean()
        if segment.is_believed and not segment.by_record
        else None,
        "yearly_usage": float(daily_use(segment).sum() * DAYS_PER_YEAR),
        "seen_share": segment.seen_share,
        **own_limits(segment),
        "yearly_planned_replacements": float(np.mean(outcome.years.first.planned)),
        "yearly_planned_today": segment.practice.planned,
        "roadside_share": segment.roadside_share,
        **_totals([outcome]),
        **(reason.columns("reason") if reason else _NO_REASON),
        "break_even_ratio": break_even,
        "break_even_cost": break_even and segment.case.price and break_even * segment.case.price,
    }


def _totals(outcomes: Sequence[_Outcome]) -> dict[str, float | None]:
    totals = dict(_NO_OUTCOME)
    if outcomes:
        totals["yearly_failures"] = sum(outcome.years.failures for outcome in outcomes)
        totals |= _summed(
            "breakdowns_avoided", [outcome.years.failures_avoided for outcome in outcomes]
        )
    if calls := [
        share * float(outcome.years.failures_avoided.mean())
        for outcome in outcomes
        if (share := outcome.segment.roadside_share) is not None
    ]:
        totals["roadside_calls_avoided"] = sum(calls)
    if priced := [outcome.years for outcome in outcomes if outcome.segment.priced]:
        totals |= _summed("yearly_saving", [years.saving() for years in priced])
        totals["later_yearly_saving"] = sum(years.later_saving for years in priced)
        totals["yearly_run_to_failure_cost"] = sum(years.run_to_failure_cost for years in priced)
    return totals


def _summed(name: str, values: list[np.ndarray]) -> dict[str, float]:
    return dict(zip((name, f"{name}_low", f"{name}_high"), total_with_range(values), strict=True))
