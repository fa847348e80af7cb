"""The step that joins the plan's orders and the forecasts of all other parts into one sheet."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from transforms.cleaning.use import is_under_a_year
from transforms.planning.orders_now import idle_stock, order_sheet
from transforms.planning.stock import stock_positions
from transforms.steps.activity import FleetFigures
from transforms.steps.demand import Demand
from transforms.steps.graph import StepResult
from transforms.steps.reader import WarehouseReader
from transforms.steps.rules import Rules
from transforms.warehouse.results import Row
from transforms.warehouse.tables.orders import ORDERS_NOW


@dataclass(frozen=True)
class Ordered(StepResult):
    sheet: pl.DataFrame
    """The rows of mart.orders_now."""


def make_orders(
    reader: WarehouseReader,
    demand: Demand,
    planned: Sequence[Row],
    figures: FleetFigures,
    rules: Rules,
) -> Ordered:
    """Today's order for every part in use. `planned` are the orders that the plan has made."""
    held, in_use, today = reader.stock(), demand.parts.filter("in_use"), reader.measured_to
    advised = reader.advised("orders_now", "coalesce(order_quantity, 0)")
    caps = reader.decisions().caps
    stock = stock_positions(
        in_use["part_code"], held, demand.recent_use, advised, today, rules.stock, caps
    )
    sheet = order_sheet(in_use, demand.forecast, planned, stock, rules.stock)
    if len(sheet):
        # The stock file names whom the buyer orders from today.
        named = sheet.select("part_code").join(held, "part_code", "left", maintain_order="left")
        sheet = sheet.with_columns(supplier=pl.coalesce(named["supplier"], "supplier"))
        sheet = sheet.select(column.name for column in ORDERS_NOW.columns)
    # Where the work orders name no part, or cover too short a time, all stock would seem idle.
    can_tell = len(in_use) and not is_under_a_year(figures.record_days)
    idle = idle_stock(demand.parts, held, today) if can_tell else pl.DataFrame()
    return Ordered({"orders_now": sheet, "idle_stock": idle}, sheet)
