"""The step that turns the policies into advice, work lists and orders."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from typing import Any, Self

import numpy as np
import polars as pl

from analytics.planning.list_check import ListCheck
from analytics.planning.lists import Workshop
from transforms.base.jobs import RunJobs, run_in_process
from transforms.cleaning.use import is_under_a_year
from transforms.life_models.record import STEADY_FAILURES
from transforms.planning.advice import advise, budget_notices
from transforms.planning.bill import PlansBill, plans_bill
from transforms.planning.calendar import typical_price, visit_cost, workshop_months
from transforms.planning.checks import contradicted, explanations, list_checks, without_advice
from transforms.planning.items import can_be_ordered, items_of
from transforms.planning.order_rows import NO_ORDERS, order_rows
from transforms.planning.orders_now import only_orderable, planned_orders
from transforms.planning.outlook import MONTHS, Outlook, Planner
from transforms.planning.own_limits import level_intervals
from transforms.planning.parts import Segment
from transforms.planning.payback import NO_PAYBACK, payback, spend_today
from transforms.planning.stock import stock_positions
from transforms.planning.work_lists import NO_LISTS, work_lists
from transforms.steps.activity import Activity
from transforms.steps.graph import StepResult
from transforms.steps.reader import WarehouseReader
from transforms.steps.rules import Rules
from transforms.warehouse.checks import gather
from transforms.warehouse.results import Results, Row


@dataclass(frozen=True)
class Planned(StepResult):
    recommendations: Sequence[Row]
    """The rows of mart.recommendations."""
    totals: Row
    """The columns of mart.summary that add the plans up."""
    segments: Sequence[Segment] = ()
    """Those that were given, less any advice that the checks have withheld."""
    bill: PlansBill = field(default_factory=PlansBill)
    orders: Sequence[Row] = ()
    """The planned parts' rows of mart.orders_now, as far as the plan knows them."""
    undecided: Sequence[Row] = ()
    """The recommendations as they would be without the managers' decisions, if there are any."""


@dataclass(frozen=True)
class Stores:
    """What is known of the stock on the day of the plan."""

    today: date
    counts: pl.DataFrame
    """As `WarehouseReader.stock` gives them."""
    advised: pl.DataFrame
    """What earlier reports said to order."""
    caps: Mapping[str, int]
    """The most that managers let be ordered of each part in a month."""

    @classmethod
    def read(cls, reader: WarehouseReader) -> Self:
        counts = reader.stock().sort("part_code")
        advised = reader.orders_advised().sort("as_of", "part_code")
        return cls(reader.measured_to, counts, advised, reader.decisions().caps)


def make_plans(
    reader: WarehouseReader,
    critical: pl.DataFrame,
    segments: Sequence[Segment],
    activity: Activity,
    rules: Rules,
    run_jobs: RunJobs = run_in_process,
) -> Planned:
    """Make the month's lists and a year's orders, and work out what following them saves.

    Where managers have overruled the advice, it plans once more without them, to tell the cost.
    """
    stores = Stores.read(reader)
    advised = [segment.advised or segment for segment in segments]
    jobs = {"plan": partial(plan_year, critical, segments, activity, stores, rules)}
    if any(segment.advised or segment.ordered["part_code"] in stores.caps for segment in segments):
        uncapped = replace(stores, caps={})
        jobs["undecided plan"] = partial(plan_year, critical, advised, activity, uncapped, rules)
    planned, *undecided = run_jobs(jobs).values()
    return replace(planned, undecided=undecided[0].recommendations if undecided else ())


def plan_year(
    critical: pl.DataFrame,
    segments: Sequence[Segment],
    activity: Activity,
    stores: Stores,
    rules: Rules,
) -> Planned:
    """One plan for these segments, within the stock, the workshop's capacity and the budget."""
    today, (cost, basis) = stores.today, visit_cost(segments, rules.workshop, rules.policy)
    costs = {"visit_cost": cost if typical_price(segments) else None, "visit_cost_basis": basis}
    costs |= rules.policy.model_dump(include={"towing_cost", "labour_cost", "day_off_road_cost"})
    costs["fitting_cost"] = rules.workshop.fitting_cost
    segments = segments if activity.arrivals else []
    unmodelled = _unmodelled(critical, segments, activity)
    if not segments and not unmodelled:
        advice, savings = advise(critical, [], None, cost, rules.policy)
        nothing = NO_LISTS | NO_ORDERS | NO_PAYBACK | {"yearly_spend_today": None}
        return Planned({"recommendations": advice}, advice, savings | costs | nothing)

    year = _checked_year(segments, unmodelled, cost, activity, stores, rules)
    segments, outlook = year.segments, year.outlook
    lists, listed = _lists(year, today)
    advice, savings = advise(critical, segments, outlook, cost, rules.policy)
    buying, unordered = only_orderable(outlook)
    bought = [segment for segment in segments if can_be_ordered(segment.part)]
    orders, spend = order_rows(buying, today, rules.stock, activity.level.inflation)
    by_use = [*filter(can_be_ordered, unmodelled)]
    repriced, doubts = spend_today(bought, activity.daily_use, today, by_use)
    notices = budget_notices(segments, outlook) + doubts + unordered
    notices += explanations(segments, outlook, year.checks)
    advised: Results = {"recommendations": advice, "level_intervals": level_intervals(segments)}
    start = {"yearly_spend_today": repriced, **payback(segments, outlook, cost)}
    return Planned(
        rows=gather(advised, {"notices": notices}, lists, orders),
        recommendations=advice,
        totals=savings | costs | listed | spend | start,
        segments=segments,
        # On short records the orders leave the plan out, and so does the bill.
        bill=PlansBill()
        if is_under_a_year(activity.figures.record_days)
        else plans_bill(segments, outlook, advice, activity.job_costs, rules.policy),
        orders=planned_orders(buying, bought, year.planner.month_days),
    )


@dataclass(frozen=True)
class _Year:
    segments: Sequence[Segment]
    """Those that were given, less any advice that the checks have withheld."""
    first_month: Workshop
    planner: Planner
    outlook: Outlook
    checks: Mapping[int, ListCheck]


def _checked_year(
    segments: Sequence[Segment],
    unmodelled: Sequence[Row],
    call_in_cost: float,
    activity: Activity,
    stores: Stores,
    rules: Rules,
) -> _Year:
    """Simulate the year until the fleet's own records contradict no part's demand or list."""
    today, capacity = stores.today, activity.figures.monthly_capacity
    months = workshop_months(today, 2 * MONTHS, call_in_cost, capacity, rules.workshop)
    if is_short := is_under_a_year(activity.figures.record_days):
        months = [replace(month, working_days=np.zeros(0), capacity=0) for month in months]
    codes = {part["part_code"] for part in (*(one.ordered for one in segments), *unmodelled)}
    stock = stock_positions(
        codes, stores.counts, activity.daily_use, stores.advised, today, rules.stock, stores.caps
    )
    phase_in, inflation = rules.workshop.phase_in_months, activity.level.inflation
    # A part that is withheld frees stock, money and visits, so the rest is planned anew.
    while True:
        items = items_of(segments, stock, rules.stock, activity.use, unmodelled)
        planner = Planner(segments, items, activity.arrivals, months, phase_in, inflation)
        outlook = planner.outlook(rules.stock.budget, by_use=is_short)
        checks = list_checks(planner, outlook, months[0])
        if not (reasons := contradicted(segments, outlook, checks)):
            return _Year(segments, months[0], planner, outlook, checks)
        segments = without_advice(segments, reasons)


def _lists(year: _Year, today: date) -> tuple[Results, dict[str, Any]]:
    fleet, lists = year.planner.fleet, year.outlook.lists
    if not (fleet and lists):
        return {}, NO_LISTS
    simulated = [year.segments[at] for at in year.planner.simulated]
    return work_lists(simulated, fleet, lists, year.first_month, today)


def _unmodelled(
    critical: pl.DataFrame, segments: Sequence[Segment], activity: Activity
) -> list[Row]:
    """The critical parts that have no model, and are in steady use all the same."""
    planned = {segment.case.part_code for segment in segments}
    return [
        activity.parts[code]
        for code in critical["part_code"]
        if code not in planned and (use := (activity.use or {}).get(code))
        if use.lately and use.in_jobs(use.total) >= STEADY_FAILURES
    ]
