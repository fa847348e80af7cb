"""The coming month's call-in list, and the backlog that does not fit.

This belongs to the planner of version 0.1, in which a visit is free and stock is no limit. It stays
for programs that call it. Runs use `transforms.planning.work_lists` in its place.
"""

from collections.abc import Sequence
from datetime import date
from typing import Any

import polars as pl

from analytics._released.visits import choose_visits
from transforms.base.months import day_number, plan_months
from transforms.planning.parts import Segment
from transforms.planning.work_lists import RISK_DAYS as RISK_DAYS
from transforms.warehouse.results import Results

_NO_MONEY = {"call_in_saving": None, "startup_cost": None}


def call_ins(
    segments: Sequence[Segment], as_of: date, capacity: int, share_days: int
) -> tuple[Results, dict[str, Any]]:
    """mart.call_ins and mart.backlog, and their totals for mart.summary."""
    candidates = [_candidates(segment) for segment in segments if segment.in_use.replace_at]
    if not candidates:
        nothing = {"call_in_visits": 0, "call_in_parts": 0, "backlog_visits": 0}
        return {}, {**nothing, "backlog_parts": None, **_NO_MONEY}
    parts = pl.concat(candidates)
    visits = choose_visits(
        *(parts[name].to_numpy() for name in ("vehicle", "days_to_due", "saving")),
        period_days=plan_months(as_of, 1)[1][0],
        share_days=share_days,
        capacity=capacity,
    )
    due_date = (pl.col("days_to_due").ceil().clip(1) + day_number(as_of)).cast(pl.Int32)
    saved = pl.col("expected_saving")
    wanted = (
        parts.with_columns(priority=visits.priority)
        .filter(pl.col("priority") > 0)
        .with_columns(
            due_date=due_date.cast(pl.Date),
            visit_date=due_date.min().over("vehicle").cast(pl.Date),
            overdue=pl.col("days_to_due") <= 0,
            expected_saving=pl.when(pl.col("price").is_not_null()).then("saving"),
        )
        .with_columns(visit_saving=pl.when(saved.count() > 0).then(saved.sum()).over("vehicle"))
        .sort("priority", "due_date", "part_code", "position")
    )
    rows = wanted.drop("vehicle", "days_to_due", "saving", "price")
    booked = rows.filter(pl.col("priority") <= capacity)
    waiting = rows.filter(pl.col("priority") > capacity)
    totals = {
        **_NO_MONEY,
        "call_in_visits": booked["vehicle_id"].n_unique(),
        "call_in_parts": len(booked),
        "backlog_visits": waiting["vehicle_id"].n_unique(),
        "backlog_parts": len(waiting),
    }
    if parts["price"].is_not_null().any():
        totals |= wanted.select(
            call_in_saving=pl.col("expected_saving").filter(pl.col("priority") <= capacity).sum(),
            startup_cost=pl.col("price").filter("overdue").sum(),
        ).row(0, named=True)
    return {"call_ins": booked, "backlog": waiting}, totals


def _candidates(segment: Segment) -> pl.DataFrame:
    parts = segment.in_use
    return segment.places.select(
        *("vehicle", "vehicle_id", "vehicle_type", "position"),
        part_code=pl.lit(segment.case.part_code),
        part_name=pl.lit(segment.part["part_name"]),
        part_age=parts.mean_age,
        age_known=pl.col("start") != "unknown",
        replace_at=pl.lit(parts.replace_at, pl.Float64),
        failure_probability=parts.ages.failure_probability(
            parts.life, parts.daily_usage * RISK_DAYS
        ),
        days_to_due=parts.days_to_due(),
        saving=parts.saving_when_due(),
        price=pl.lit(segment.case.price, pl.Float64),
    )
