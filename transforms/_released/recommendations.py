"""One recommendation per part, and what it saves in a year.

This belongs to the planner of version 0.1, in which a visit is free and stock is no limit. It stays
for programs that call it. Runs use `transforms.planning.advice` in its place.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from analytics._released.capacity import Shares, shares_within_capacity
from analytics.life.fitting.choice import DRAWS
from analytics.numerics.ranges import with_range
from analytics.planning.long_run import long_run_rates
from transforms.base.months import DAYS_PER_YEAR
from transforms.planning.advice import advice_columns, for_every_part
from transforms.planning.parts import Segment
from transforms.warehouse.tables.plans import YEARLY_OUTCOME

_NO_OUTCOME = dict.fromkeys(column.name for column in YEARLY_OUTCOME)


@dataclass(frozen=True)
class _Outcome:
    """A segment's year. Arrays hold the estimate, then one value per plausible life model."""

    segment: Segment
    usage: float
    failures: float
    planned: float
    saving: np.ndarray
    avoided: np.ndarray
    unlimited_saving: float


Ages = dict[str, float | None]


def recommend(
    critical: pl.DataFrame, segments: Sequence[Segment], monthly_capacity: int, share_days: int
) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    """The rows of mart.recommendations, and their totals for mart.summary."""
    outcomes: list[_Outcome] = []
    totals: dict[str, Any] = {**_NO_OUTCOME, "capacity_share": None}
    if segments:
        groups = [segment.in_use for segment in segments]
        shares = shares_within_capacity(groups, monthly_capacity, share_days)
        outcomes = [_outcome(segment, shares, at) for at, segment in enumerate(segments)]
        unlimited = sum(outcome.unlimited_saving for outcome in outcomes)
        share = sum(outcome.saving[0] for outcome in outcomes) / unlimited if unlimited else 1.0
        totals = {**_totals(outcomes), "capacity_share": share}
    rows = for_every_part(critical, list(map(_row, outcomes)))
    early = {segment.case.part_code for segment in segments if segment.in_use.replace_at}
    return rows, {**totals, "replace_early_parts": len(early)}


def _outcome(segment: Segment, shares: Shares, group: int) -> _Outcome:
    parts = segment.in_use
    usage = float(parts.daily_usage.sum() * DAYS_PER_YEAR)
    saving, avoided = np.zeros(DRAWS + 1), np.zeros(DRAWS + 1)
    if parts.replace_at:
        # Shuffled, so that the parts' errors are independent in the total.
        order = np.random.default_rng(group).permutation(DRAWS)
        for at, life in enumerate([parts.life, *map(parts.plausible_life, order)]):
            rates = long_run_rates(life, parts.replace_at)
            avoided[at] = 1 / life.mean() - rates.failures
            saving[at] = avoided[at] * parts.failure_cost - rates.planned * parts.preventive_cost
    planned = long_run_rates(parts.life, parts.replace_at).planned
    return _Outcome(
        segment,
        usage,
        failures=usage / parts.life.mean(),
        planned=planned * usage * shares.replacements[group],
        saving=saving * usage * shares.saving[group],
        avoided=avoided * usage * shares.failures_avoided[group],
        unlimited_saving=saving[0] * usage,
    )


def _row(outcome: _Outcome) -> dict[str, Any]:
    return {
        **advice_columns(outcome.segment),
        "mean_life": outcome.segment.case.life.mean(),
        "yearly_usage": outcome.usage,
        "yearly_planned_replacements": outcome.planned,
        **_totals([outcome]),
    }


def _totals(outcomes: Sequence[_Outcome]) -> dict[str, float | None]:
    totals = {
        **_NO_OUTCOME,
        "yearly_failures": sum(outcome.failures for outcome in outcomes),
        **_summed("breakdowns_avoided", [outcome.avoided for outcome in outcomes]),
    }
    if priced := [outcome for outcome in outcomes if outcome.segment.priced]:
        totals |= _summed("yearly_saving", [plan.saving for plan in priced])
        totals["yearly_run_to_failure_cost"] = sum(
            plan.failures * plan.segment.in_use.failure_cost for plan in priced
        )
    return totals


def _summed(name: str, values: list[np.ndarray]) -> dict[str, float]:
    total = np.sum(values, axis=0)
    return with_range(name, total[0], total[1:])
