"""The rows of the coming month's lists: the next visit, the call-ins and their backlog."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np
import polars as pl

from analytics.planning.lists import Lists, Workshop, due_days
from analytics.planning.saving import net_of_visits, saving_if_it_lasts
from analytics.planning.simulation import PlannedFleet
from transforms.base.months import day_number
from transforms.life_models.observations import with_details
from transforms.planning.own_limits import ages_by_calendar, daily_use, paces
from transforms.planning.parts import Segment
from transforms.warehouse.results import Results
from transforms.warehouse.tables.plans import BACKLOG, CALL_INS, COMING_WORK, NEXT_VISIT

# A line's chance of failing is given for a quarter, the usual time between two services.
RISK_DAYS = 90
_COMING_DAYS = 365  # nearly every vehicle is in again before then
_LONGEST_DAYS = 36_500  # keeps the dates of a vehicle that hardly moves inside the calendar
NO_LISTS = {
    **dict.fromkeys(("call_in_visits", "call_in_parts", "backlog_visits"), 0),
    **dict.fromkeys(("next_visit_vehicles", "next_visit_parts", "waiting_parts"), 0),
    **dict.fromkeys(("backlog_parts", "call_in_saving", "startup_cost")),
}


def work_lists(
    segments: Sequence[Segment], fleet: PlannedFleet, lists: Lists, month: Workshop, today: date
) -> tuple[Results, dict[str, Any]]:
    """The three views and their totals for mart.summary. `segments` are those of the fleet."""
    if not any(segment.in_use.replace_at for segment in segments):
        return {}, NO_LISTS
    places, arrivals = fleet.places, fleet.arrivals.of(fleet.places.vehicle)
    # For a part that may have been renewed elsewhere, the cost of waiting is capped at its saving.
    most = pl.when(pl.Series(np.isfinite(places.most_age))).then("expected_saving")
    waiting_cost = pl.min_horizontal(pl.Series(lists.waiting_cost), most)
    # A line that is on no list has the day on which it would fall due.
    unhindered = due_days(places, fleet.economics.replace_at, fleet.economics, fleet.arrivals)
    due = np.where(np.isfinite(lists.due), lists.due, unhindered)
    lines = pl.concat(
        _lines(segment, due[places.group == at], lists.called[places.group == at], today)
        for at, segment in enumerate(segments)
    ).with_columns(
        priority=lists.priority,
        waits_for_parts=lists.waiting,
        waiting_cost=pl.when(pl.col("cost").is_not_null()).then(waiting_cost),
        next_service=_date(pl.Series(arrivals.service_from(np.minimum(lists.due, 1e6))), today),
        due_date=_date(pl.Series(lists.due).ceil(), today),
        called_on=_date(pl.Series(lists.called), today),
    )
    saved = pl.col("expected_saving")
    visits = (
        lines.filter(pl.col("priority") > 0)
        .with_columns(
            visit_date=pl.coalesce("called_on", pl.col("due_date").max().over("vehicle")),
            visit_saving=pl.when(saved.count() > 0).then(saved.sum()).over("vehicle"),
        )
        .sort("priority", "due_date", "part_code", "position")
    )
    booked, backlog = (
        visits.filter(pl.col("called_on").is_null() == roomless) for roomless in (False, True)
    )
    at_visits = lines.filter(pl.col("due_date").is_not_null(), pl.col("called_on").is_null())
    coming = lines.with_columns(
        due_date=_date(pl.Series(due.clip(max=_LONGEST_DAYS)).ceil(), today)
    )
    coming = coming.filter(np.isinf(lists.due) & (due < _COMING_DAYS))
    priced = lines["cost"].count() > 0
    call_ins = booked["vehicle"].n_unique()
    saving = net_of_visits(float(booked["expected_saving"].sum()), call_ins, month.visit_cost)
    totals = {
        "call_in_visits": call_ins,
        "call_in_parts": len(booked),
        "backlog_visits": backlog["vehicle"].n_unique(),
        "backlog_parts": len(backlog),
        "next_visit_vehicles": at_visits["vehicle"].n_unique(),
        "next_visit_parts": len(at_visits),
        "waiting_parts": int(lines["waits_for_parts"].sum()),
        "call_in_saving": saving if priced else None,
        "startup_cost": lines.filter("overdue")["cost"].sum() if priced else None,
    }
    at_visits = at_visits.sort("vehicle_id", "due_date", "part_code", "position")
    views = (CALL_INS, booked), (COMING_WORK, coming), (BACKLOG, backlog), (NEXT_VISIT, at_visits)
    return {
        view.name: rows.select(column.name for column in view.columns) for view, rows in views
    }, totals


def _lines(segment: Segment, due: np.ndarray, called: np.ndarray, today: date) -> pl.DataFrame:
    """A row for each of the segment's places, with a set as one."""
    parts, size = segment.in_use, segment.set_size
    days = np.repeat(np.nan_to_num(np.where(np.isfinite(called), called, due), posinf=0), size)
    ahead = days * parts.daily_usage
    if parts.set_age is None:
        saving = parts.ages.expected(lambda ages, own: parts.saving_at(ages + ahead[own]))
    else:
        saving = parts.saving_at(parts.set_age + ahead)
    saving = saving_if_it_lasts(saving, parts.failure_cost - parts.preventive_cost, parts.lasts)
    surviving = 1 - parts.ages.failure_probability(parts.life, parts.daily_usage * RISK_DAYS)
    pace, next_pace = (column[::size] for column in paces(segment))
    daily = daily_use(segment)[::size]
    age = parts.equivalent_age[::size] / pace
    limit = (parts.replace_at or np.inf) * parts.limit_shares[::size] / pace
    is_sure = pl.Series(age * pace >= 0.95 * parts.due_age[::size])
    reading = pl.col("reading").cast(pl.Float64)
    return (
        with_details(segment.places)
        .gather_every(size)
        .select(
            *("vehicle", "vehicle_id", "vehicle_type", "position"),
            part_code=pl.lit(segment.case.part_code),
            segment=pl.lit(segment.case.segment),
            part_name=pl.lit(segment.part["part_name"]),
            quantity=pl.lit(segment.part["quantity"] * size, pl.Float64),
            part_age=age,
            age_known=pl.col("aged")
            if segment.case.as_set
            else (pl.col("start") != "unknown") & is_sure,
            replace_at=pl.when(bool(parts.replace_at)).then(pl.Series(limit).round_sig_figs(6)),
            overdue=age >= limit,
            due_reading=(reading + np.ceil(np.minimum(due, 1e6) + 1) * daily).round(),
            limit_reading=(reading + (limit - age)).round(),
            limit_date=_date(
                pl.Series((limit - age) / daily).clip(-_LONGEST_DAYS, _LONGEST_DAYS), today
            ),
            by_calendar=ages_by_calendar(segment) or segment.case.unit == "days",
            life_ratio=1 / pace,
            next_life_ratio=1 / next_pace,
            failure_probability=1 - surviving[::size] ** size,
            expected_saving=pl.when(segment.priced).then(pl.Series(saving[::size] * size)),
            cost=pl.lit(segment.case.costs[0] * size if segment.priced else None, pl.Float64),
        )
    )


def _date(days: pl.Series, today: date) -> pl.Series:
    """The dates of these days of the plan, which begins tomorrow; null for never."""
    return (
        (days.set(~days.is_finite(), None).floor() + day_number(today) + 1)
        .cast(pl.Int32)
        .cast(pl.Date)
    )
