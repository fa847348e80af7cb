"""The step that turns the policies into advice, work lists and orders."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from transforms.cleaning.use import is_under_a_year
from transforms.life_models.record import STEADY_FAILURES
from transforms.planning.advice import advise, budget_notices
from transforms.planning.bill import PlansBill, plans_bill
from transforms.planning.calendar import typical_price, visit_cost, workshop_months
from transforms.planning.checks import contradicted, explanations, list_checks, without_advice
from transforms.planning.items import items_of
from transforms.planning.order_rows import NO_ORDERS, order_rows
from transforms.planning.orders_now import planned_orders
from transforms.planning.outlook import MONTHS, Planner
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


def make_plans(
    reader: WarehouseReader,
    critical: pl.DataFrame,
    segments: Sequence[Segment],
    activity: Activity,
    rules: Rules,
) -> Planned:
    """Make the month's lists and a year's orders, and work out what following them saves.

    Where managers have overruled the advice, it plans once more without them, to tell the cost.
    """
    caps = reader.decisions().caps
    planned = plan_under(reader, critical, segments, activity, rules, caps)
    if not any(
        segment.advised or (segment.bought or segment.part)["part_code"] in caps
        for segment in segments
    ):
        return planned
    advised = [segment.advised or segment for segment in segments]
    undecided = plan_under(reader, critical, advised, activity, rules, {})
    return replace(planned, undecided=undecided.recommendations)


def plan_under(
    reader: WarehouseReader,
    critical: pl.DataFrame,
    segments: Sequence[Segment],
    activity: Activity,
    rules: Rules,
    caps: Mapping[str, int],
) -> Planned:
    """One plan, in which no more of a part is ordered in a month than `caps` allows."""
    today, (cost, basis) = reader.measured_to, visit_cost(segments, rules.workshop, rules.policy)
    costs = {"visit_cost": cost if typical_price(segments) else None, "visit_cost_basis": basis}
    costs |= rules.policy.model_dump(include={"towing_cost", "labour_cost", "day_off_road_cost"})
    costs["fitting_cost"] = rules.workshop.fitting_cost
    segments = segments if activity.arrivals else []
    unmodelled = _unmodelled(critical, segments, activity)
    if not segments and not unmodelled:
        advice, savings = advise(critical, [], None, cost, rules.policy)
        nothing = NO_LISTS | NO_ORDERS | NO_PAYBACK | {"yearly_spend_today": None}
        return Planned({"recommendations": advice}, advice, savings | costs | nothing)
    months = workshop_months(
        today, 2 * MONTHS, cost, activity.figures.monthly_capacity, rules.workshop
    )
    if is_short := is_under_a_year(activity.figures.record_days):
        months = [replace(month, working_days=np.zeros(0), capacity=0) for month in months]
    bought = [*(segment.bought or segment.part for segment in segments), *unmodelled]
    codes, held = {part["part_code"] for part in bought}, reader.stock()
    stock = stock_positions(
        codes, held, activity.daily_use, reader.orders_advised(), today, rules.stock, caps
    )
    # A part that is withheld frees stock, money and visits, so the rest is planned anew.
    while True:
        items = items_of(segments, stock, rules.stock, activity.use, unmodelled)
        phase_in = rules.workshop.phase_in_months
        planner = Planner(
            segments, items, activity.arrivals, months, phase_in, activity.level.inflation
        )
        outlook = planner.outlook(rules.stock.budget, by_use=is_short)
        checks = list_checks(planner, outlook, months[0])
        if not (reasons := contradicted(segments, outlook, checks)):
            break
        segments = without_advice(segments, reasons)
    lists: Results = {}
    listed = NO_LISTS
    if planner.fleet and outlook.lists:
        simulated = [segments[at] for at in planner.simulated]
        lists, listed = work_lists(simulated, planner.fleet, outlook.lists, months[0], today)
    advice, savings = advise(critical, segments, outlook, cost, rules.policy)
    orders, spend = order_rows(outlook, today, rules.stock, activity.level.inflation)
    repriced, doubts = spend_today(segments, activity.daily_use, today, unmodelled)
    notices = budget_notices(segments, outlook) + doubts + explanations(segments, outlook, checks)
    advised: Results = {"recommendations": advice, "level_intervals": level_intervals(segments)}
    rows = gather(advised, {"notices": notices}, lists, orders)
    start = {"yearly_spend_today": repriced, **payback(segments, outlook, cost)}
    # On short records the orders leave the plan out, and so does the bill.
    bill = (
        PlansBill()
        if is_short
        else plans_bill(segments, outlook, advice, activity.job_costs, rules.policy)
    )
    totals = savings | costs | listed | spend | start
    return Planned(
        rows, advice, totals, segments, bill, planned_orders(outlook, segments, planner.month_days)
    )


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
