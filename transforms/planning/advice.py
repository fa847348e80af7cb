"""One recommendation per part, and what following the lists saves against today's practice."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from analytics.planning.simulation import Outcomes
from analytics.ranges import Z
from transforms.decisions.settings import PolicySettings
from transforms.messages import Message, notice
from transforms.months import DAYS_PER_YEAR
from transforms.planning.outlook import Outlook
from transforms.planning.parts import Segment
from transforms.segments import POOLED
from transforms.warehouse.results import Row
from transforms.warehouse.tables.plans import RECOMMENDATIONS, YEARLY_OUTCOME

_NO_OUTCOME = dict.fromkeys(column.name for column in YEARLY_OUTCOME)
_NO_REASON = dict.fromkeys(("reason", "template", "details"))


@dataclass(frozen=True)
class _Year:
    """What a year of the lists adds to the workshop's own planned work, in each simulation."""

    avoided: np.ndarray
    planned: np.ndarray
    visits: np.ndarray

    @classmethod
    def of(cls, segment: Segment, outcomes: Outcomes, at: int) -> "_Year":
        avoided, planned, visits = (
            one[:, at].sum(axis=1) for one in (outcomes.avoided, outcomes.planned, outcomes.visits)
        )
        if not segment.in_use.replace_at:  # nothing is listed, so nothing is claimed
            return cls(avoided, planned, visits)
        return cls(avoided - segment.practice.avoided, planned - segment.practice.planned, visits)

    def saving(self, costs: tuple[float, float], visit_cost: float) -> np.ndarray:
        return self.avoided * costs[1] - self.planned * costs[0] - self.visits * visit_cost


@dataclass(frozen=True)
class _Outcome:
    segment: Segment
    first: _Year
    second: _Year
    planned: float
    failures: float
    """In a year, if run to failure."""
    visit_cost: float

    def saving(self, ratio: float | None = None) -> np.ndarray:
        case = self.segment.case
        extra = (case.price or 0) * ((ratio or case.ratio) - case.ratio)
        return self.first.saving((case.costs[0], case.costs[1] + extra), self.visit_cost)

    @property
    def cost_today(self) -> float:
        """A year's failures and planned work, as the workshop goes about it by itself."""
        practice, costs = self.segment.practice, self.segment.case.costs
        spared = 0 if self.segment.by_record else practice.avoided  # a record shows it already
        return max(self.failures - spared, 0) * costs[1] + practice.planned * costs[0]

    @property
    def avoided(self) -> np.ndarray:
        """The settled year's failures avoided, with the first year's spread, up to all."""
        most = max(self.failures - self.segment.practice.avoided, 0)
        settled, first = np.clip(self.second.avoided.mean(), 0, most), self.first.avoided
        spread = first / first.mean() if first.mean() > 0 else np.ones(len(first))
        return np.asarray(np.clip(settled * spread, 0, most))


def advise(
    critical: pl.DataFrame,
    segments: Sequence[Segment],
    outlook: Outlook | None,
    visit_cost: float,
    policy: PolicySettings,
) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    """The rows of mart.recommendations, and their totals for mart.summary."""
    outcomes = (
        [_outcome(one, outlook, at, visit_cost) for at, one in enumerate(segments)]
        if outlook
        else []
    )
    rows = for_every_part(critical, list(map(_row, outcomes)))
    totals: dict[str, Any] = {
        **_totals(outcomes),
        "saving_range": None,
        "yearly_cost_today": sum(one.cost_today for one in outcomes if one.segment.priced) or None,
        "capacity_share": outlook and outlook.capacity_share,
        "replace_early_parts": len(
            {one.case.part_code for one in segments if one.in_use.replace_at}
        ),
        "withheld_parts": len({one.case.part_code for one in segments if one.withheld}),
    }
    if priced := [one for one in outcomes if one.segment.priced]:
        ratios = policy.all_ratios
        totals["saving_range"] = "sampling" if policy.builds_cost or len(ratios) < 2 else "ratios"
        if totals["saving_range"] == "ratios":
            ends = [
                sum(float(one.saving(ratio).mean()) for one in priced)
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
    usage = (segment.in_use.daily_usage.sum() + segment.unlisted_usage) * DAYS_PER_YEAR
    record, successor = segment.by_record, segment.in_use.successor
    mean_life = successor.mean_life if successor else segment.case.life.mean()
    return _Outcome(
        segment,
        _Year.of(segment, outlook.first_year, at),
        _Year.of(segment, outlook.second_year, at),
        planned=float(outlook.first_year.planned[:, at].sum(axis=1).mean()),
        failures=record.yearly_failures if record else float(usage / mean_life),
        visit_cost=visit_cost,
    )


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
    return {
        **advice_columns(segment),
        "mean_life": None if segment.by_record else segment.case.life.mean(),
        "yearly_usage": float(segment.in_use.daily_usage.sum() * DAYS_PER_YEAR),
        "yearly_planned_replacements": outcome.planned,
        "yearly_planned_today": segment.practice.planned,
        "roadside_share": segment.roadside_share,
        **_totals([outcome]),
        **(segment.withheld.columns("reason") if segment.withheld else _NO_REASON),
    }


def _totals(outcomes: Sequence[_Outcome]) -> dict[str, float | None]:
    totals = dict(_NO_OUTCOME)
    if outcomes:
        totals["yearly_failures"] = sum(one.failures for one in outcomes)
        totals |= _summed("breakdowns_avoided", [one.avoided for one in outcomes])
    if shares := [
        (one, share) for one in outcomes if (share := one.segment.roadside_share) is not None
    ]:
        totals["roadside_calls_avoided"] = sum(
            share * float(one.avoided.mean()) for one, share in shares
        )
    if priced := [one for one in outcomes if one.segment.priced]:
        totals |= _summed("yearly_saving", [one.saving() for one in priced])
        totals["later_yearly_saving"] = sum(
            float(one.second.saving(one.segment.case.costs, one.visit_cost).mean())
            for one in priced
        )
        totals["yearly_run_to_failure_cost"] = sum(
            one.failures * one.segment.case.costs[1] for one in priced
        )
    return totals


def _summed(name: str, values: list[np.ndarray]) -> dict[str, float]:
    total = np.sum(values, axis=0)
    mean, margin = float(total.mean()), Z * float(total.std(ddof=1))
    return {name: mean, f"{name}_low": mean - margin, f"{name}_high": mean + margin}
