"""The step that turns the decisions into advice, work lists and orders."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from analytics.planning.arrivals import Arrivals
from analytics.planning.demand import Use
from transforms.cleaning.job_costs import JobCosts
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
from transforms.planning.settings import WorkshopSettings
from transforms.planning.stock import stock_positions
from transforms.planning.work_lists import NO_LISTS, work_lists
from transforms.policies.settings import PolicySettings, StockSettings
from transforms.steps.clean import FleetFigures
from transforms.steps.graph import StepResult
from transforms.steps.policies import Rules
from transforms.steps.reader import WarehouseReader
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
class Records:
    """What the work orders show of the fleet's visits and of its use of parts."""

    figures: FleetFigures
    arrivals: Arrivals | None
    daily_use: pl.DataFrame
    use: Mapping[str, Use] | None = None
    parts: Mapping[str, Row] = field(default_factory=dict)
    job_costs: JobCosts = field(default_factory=JobCosts)
    inflation: float = 0


def plan(
    reader: WarehouseReader,
    critical: pl.DataFrame,
    segments: Sequence[Segment],
    arrivals: Arrivals | None,
    daily_use: pl.DataFrame,
    figures: FleetFigures,
    policy: PolicySettings,
    workshop: WorkshopSettings,
    stock: StockSettings,
) -> Planned:
    """Make the month's lists and a year's orders, and work out what following them saves."""
    records, rules = Records(figures, arrivals, daily_use), Rules(policy, stock, workshop, {})
    return make_plans(reader, critical, segments, records, rules)


def make_plans(
    reader: WarehouseReader,
    critical: pl.DataFrame,
    segments: Sequence[Segment],
    records: Records,
    rules: Rules,
) -> Planned:
    """Under the managers' decisions, and once more without them to tell what they cost."""
    caps = reader.decisions().caps
    planned = plan_under(reader, critical, segments, records, rules, caps)
    if not any(
        segment.advised or (segment.bought or segment.part)["part_code"] in caps
        for segment in segments
    ):
        return planned
    advised = [segment.advised or segment for segment in segments]
    undecided = plan_under(reader, critical, advised, records, rules, {})
    return replace(planned, undecided=undecided.recommendations)


def plan_under(
    reader: WarehouseReader,
    critical: pl.DataFrame,
    segments: Sequence[Segment],
    records: Records,
    rules: Rules,
    caps: Mapping[str, int],
) -> Planned:
    today, (cost, basis) = reader.measured_to, visit_cost(segments, rules.workshop, rules.policy)
    costs = {"visit_cost": cost if typical_price(segments) else None, "visit_cost_basis": basis}
    costs |= rules.policy.model_dump(include={"towing_cost", "labour_cost", "day_off_road_cost"})
    costs["fitting_cost"] = rules.workshop.fitting_cost
    segments = segments if records.arrivals else []
    unmodelled = _unmodelled(critical, segments, records)
    if not segments and not unmodelled:
        advice, savings = advise(critical, [], None, cost, rules.policy)
        nothing = NO_LISTS | NO_ORDERS | NO_PAYBACK | {"yearly_spend_today": None}
        return Planned({"recommendations": advice}, advice, savings | costs | nothing)
    months = workshop_months(
        today, 2 * MONTHS, cost, records.figures.monthly_capacity, rules.workshop
    )
    if is_short := is_under_a_year(records.figures.record_days):
        months = [replace(month, working_days=np.zeros(0), capacity=0) for month in months]
    bought = [*(segment.bought or segment.part for segment in segments), *unmodelled]
    codes, held = {part["part_code"] for part in bought}, reader.stock()
    stock = stock_positions(
        codes, held, records.daily_use, reader.orders_advised(), today, rules.stock, caps
    )
    # A part that is withheld frees stock, money and visits, so the rest is planned anew.
    while True:
        items = items_of(segments, stock, rules.stock, records.use, unmodelled)
        phase_in = rules.workshop.phase_in_months
        planner = Planner(segments, items, records.arrivals, months, phase_in, records.inflation)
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
    orders, spend = order_rows(outlook, today, rules.stock, records.inflation)
    repriced, doubts = spend_today(segments, records.daily_use, today, unmodelled)
    notices = budget_notices(segments, outlook) + doubts + explanations(segments, outlook, checks)
    advised: Results = {"recommendations": advice, "level_intervals": level_intervals(segments)}
    rows = gather(advised, {"notices": notices}, lists, orders)
    start = {"yearly_spend_today": repriced, **payback(segments, outlook, cost)}
    # On short records the orders leave the plan out, and so does the bill.
    bill = (
        PlansBill()
        if is_short
        else plans_bill(segments, outlook, advice, records.job_costs, rules.policy)
    )
    totals = savings | costs | listed | spend | start
    return Planned(
        rows, advice, totals, segments, bill, planned_orders(outlook, segments, planner.month_days)
    )


def _unmodelled(critical: pl.DataFrame, segments: Sequence[Segment], records: Records) -> list[Row]:
    """The critical parts that have no model, and are in steady use all the same."""
    planned = {segment.case.part_code for segment in segments}
    return [
        records.parts[code]
        for code in critical["part_code"]
        if code not in planned and (use := (records.use or {}).get(code))
        if use.lately and use.in_jobs(use.total) >= STEADY_FAILURES
    ]
