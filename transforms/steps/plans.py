"""The step that turns the decisions into advice, work lists and orders."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from analytics.planning.arrivals import Arrivals
from transforms.decisions.settings import PolicySettings, StockSettings
from transforms.planning.advice import advise, budget_notices
from transforms.planning.calendar import typical_price, visit_cost, workshop_months
from transforms.planning.items import items_of
from transforms.planning.order_rows import NO_ORDERS, order_rows
from transforms.planning.outlook import MONTHS, Planner
from transforms.planning.parts import Segment
from transforms.planning.payback import NO_PAYBACK, payback, spend_today
from transforms.planning.settings import WorkshopSettings
from transforms.planning.stock import StockPosition, stock_position
from transforms.planning.work_lists import NO_LISTS, work_lists
from transforms.reader import WarehouseReader
from transforms.steps.clean import FleetFigures
from transforms.steps.graph import StepResult
from transforms.warehouse.checks import gather
from transforms.warehouse.results import Results, Row


@dataclass(frozen=True)
class Planned(StepResult):
    recommendations: Sequence[Row]
    """The rows of mart.recommendations."""
    totals: Row
    """The columns of mart.summary that add the plans up."""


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
    today, (cost, basis) = reader.measured_to, visit_cost(segments, workshop, policy)
    visit = {"visit_cost": cost if typical_price(segments) else None, "visit_cost_basis": basis}
    if not segments or arrivals is None:
        advice, savings = advise(critical, [], None, cost, policy)
        nothing = NO_LISTS | NO_ORDERS | NO_PAYBACK | {"yearly_spend_today": None}
        return Planned({"recommendations": advice}, advice, savings | visit | nothing)
    months = workshop_months(today, 2 * MONTHS, cost, figures.monthly_capacity, workshop)
    items = items_of(segments, _stock_today(reader, segments, daily_use, stock), stock)
    planner = Planner(segments, items, arrivals, months, workshop.phase_in_months)
    outlook = planner.outlook(stock.budget)
    lists: Results = {}
    listed = NO_LISTS
    if planner.fleet and outlook.lists:
        simulated = [segments[at] for at in planner.simulated]
        lists, listed = work_lists(simulated, planner.fleet, outlook.lists, months[0], today)
    advice, savings = advise(critical, segments, outlook, cost, policy)
    orders, spend = order_rows(outlook, today, stock)
    repriced, doubts = spend_today(segments, daily_use, today)
    rows = gather(
        {"recommendations": advice, "notices": budget_notices(segments, outlook) + doubts},
        lists,
        orders,
    )
    start = {"yearly_spend_today": repriced, **payback(segments, outlook, cost)}
    return Planned(rows, advice, savings | visit | listed | spend | start)


def _stock_today(
    reader: WarehouseReader,
    segments: Sequence[Segment],
    daily_use: pl.DataFrame,
    settings: StockSettings,
) -> dict[str, StockPosition]:
    held = {row["part_code"]: row for row in reader.stock().iter_rows(named=True)}
    advised = reader.orders_advised()
    return {
        code: stock_position(
            held.get(code),
            daily_use.filter(part_code=code),
            advised.filter(part_code=code).to_dicts(),
            reader.measured_to,
            settings,
        )
        for code in {(one.bought or one.part)["part_code"] for one in segments}
    }
