"""One recommendation per part, and what it saves in a year."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from analytics.life.choice import DRAWS
from analytics.planning.savings import long_run_rates
from analytics.ranges import with_range
from transforms.cleaning.vehicles import DAYS_PER_YEAR
from transforms.planning.parts import Segment
from transforms.segments import POOLED


@dataclass(frozen=True)
class _Outcome:
    """A segment's year. Arrays hold the estimate, then one value per plausible life model."""

    segment: Segment
    usage: float
    failures: float
    planned: float
    saving: np.ndarray
    avoided: np.ndarray


def recommend(
    critical: pl.DataFrame, segments: Sequence[Segment], monthly_capacity: int
) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    """The rows of mart.recommendations, and their totals for mart.summary."""
    share = _capacity_share(segments, monthly_capacity)
    outcomes = [_outcome(segment, share, seed) for seed, segment in enumerate(segments)]
    rows = []
    for part in critical.iter_rows(named=True):
        own = [one for one in outcomes if one.segment.case.part_code == part["part_code"]]
        action = "supply_problem" if part["long_wait"] else "no_model"
        advice = [_row(one) for one in own]
        if all(row["segment"] != POOLED for row in advice):
            advice.insert(0, {"segment": POOLED, "action": "by_vehicle_type" if own else action})
        rows += [{"part_code": part["part_code"], **row} for row in advice]
    early = {one.case.part_code for one in segments if one.in_use.replace_at}
    totals = {**_totals(outcomes), "capacity_share": share} if outcomes else {}
    return rows, {**totals, "replace_early_parts": len(early)}


def _capacity_share(segments: Sequence[Segment], monthly_capacity: int) -> float:
    """The share of the visits, due in the long run, that the workshop can take."""
    if not segments:
        return 1.0
    vehicle = np.concatenate([one.in_use.vehicle for one in segments])
    daily = np.concatenate(
        [
            long_run_rates(one.in_use.life, one.in_use.replace_at).planned * one.in_use.daily_usage
            for one in segments
        ]
    )
    visits = -np.expm1(-np.bincount(vehicle, daily) * DAYS_PER_YEAR / 12).sum()
    return float(min(1.0, monthly_capacity / visits)) if visits else 1.0


def _outcome(segment: Segment, share: float, seed: int) -> _Outcome:
    parts = segment.in_use
    usage = float(parts.daily_usage.sum() * DAYS_PER_YEAR)
    saving, avoided = np.zeros(DRAWS + 1), np.zeros(DRAWS + 1)
    if parts.replace_at:
        draws = parts.draws or [parts.life]
        order = np.random.default_rng(seed).permutation(DRAWS) % len(draws)
        for at, life in enumerate([parts.life, *(draws[index] for index in order)]):
            rates = long_run_rates(life, parts.replace_at)
            fewer = 1 / life.mean() - rates.failures
            avoided[at] = fewer
            saving[at] = fewer * parts.failure_cost - rates.planned * parts.preventive_cost
    planned = long_run_rates(parts.life, parts.replace_at).planned
    served = usage * share
    return _Outcome(
        segment,
        usage,
        usage / parts.life.mean(),
        planned * served,
        saving * served,
        avoided * served,
    )


def _row(outcome: _Outcome) -> dict[str, Any]:
    segment, decision = outcome.segment, outcome.segment.decision
    doubted = "not_proven" if decision.replace_at else "run_to_failure"
    return {
        "segment": segment.case.segment,
        "action": "replace_early" if segment.in_use.replace_at else doubted,
        "method": decision.method,
        "ratio": segment.case.ratio,
        "replace_at": segment.in_use.replace_at,
        "probability_pays": decision.probability_pays,
        "preventive_cost": segment.case.costs[0] if segment.priced else None,
        "failure_cost": segment.case.costs[1] if segment.priced else None,
        "mean_life": segment.case.life.mean(),
        "parts_in_use": len(segment.places),
        "yearly_usage": outcome.usage,
        "yearly_planned_replacements": outcome.planned,
        **_totals([outcome]),
    }


def _totals(outcomes: Sequence[_Outcome]) -> dict[str, float]:
    totals = {
        "yearly_failures": sum(one.failures for one in outcomes),
        **_summed("breakdowns_avoided", [one.avoided for one in outcomes]),
    }
    if priced := [one for one in outcomes if one.segment.priced]:
        totals |= _summed("yearly_saving", [one.saving for one in priced])
        totals["yearly_run_to_failure_cost"] = sum(
            one.failures * one.segment.in_use.failure_cost for one in priced
        )
    return totals


def _summed(name: str, values: list[np.ndarray]) -> dict[str, float]:
    total = np.sum(values, axis=0)
    return with_range(name, total[0], total[1:])
