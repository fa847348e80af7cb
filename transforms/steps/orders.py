"""The step that joins the plan's orders and the forecasts of all other parts into one sheet."""

from collections.abc import Sequence

import polars as pl

from analytics.planning.slow_parts import SlowDemand
from transforms.cleaning.use import is_under_a_year
from transforms.planning.orders_now import idle_stock, order_sheet
from transforms.planning.stock import stock_positions
from transforms.policies.settings import StockSettings
from transforms.steps.clean import FleetFigures
from transforms.steps.graph import StepResult
from transforms.steps.reader import WarehouseReader
from transforms.warehouse.results import Row
from transforms.warehouse.tables.orders import ORDERS_NOW


def orders(
    reader: WarehouseReader,
    parts: pl.DataFrame,
    demand: SlowDemand,
    recent_use: pl.DataFrame,
    planned: Sequence[Row],
    figures: FleetFigures,
    settings: StockSettings,
) -> StepResult:
    """`parts`, `demand` and `recent_use` are the forecast's, and `planned` the plan's orders."""
    held, in_use, today = reader.stock(), parts.filter("in_use"), reader.measured_to
    advised = reader.advised("orders_now", "coalesce(order_quantity, 0)")
    caps = reader.decisions().caps
    stock = stock_positions(in_use["part_code"], held, recent_use, advised, today, settings, caps)
    sheet = order_sheet(in_use, demand, planned, stock, settings)
    if len(sheet):
        # The stock file names whom the buyer orders from today.
        named = sheet.select("part_code").join(held, "part_code", "left", maintain_order="left")
        sheet = sheet.with_columns(supplier=pl.coalesce(named["supplier"], "supplier"))
        sheet = sheet.select(column.name for column in ORDERS_NOW.columns)
    # Where the work orders name no part, or cover too short a time, all stock would seem idle.
    can_tell = len(in_use) and not is_under_a_year(figures.record_days)
    return StepResult(
        {"orders_now": sheet, "idle_stock": idle_stock(parts, held, today) if can_tell else []}
    )
