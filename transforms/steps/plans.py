"""The step that turns the decisions into advice, call-ins and orders."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from transforms.decisions.settings import StockSettings
from transforms.planning.call_ins import call_ins
from transforms.planning.parts import Segment
from transforms.planning.purchases import purchases
from transforms.planning.recommendations import recommend
from transforms.planning.settings import WorkshopSettings
from transforms.reader import WarehouseReader
from transforms.steps.clean import FleetFigures
from transforms.steps.graph import StepResult
from transforms.warehouse.checks import gather
from transforms.warehouse.results import Row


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
    figures: FleetFigures,
    workshop: WorkshopSettings,
    stock: StockSettings,
) -> Planned:
    """Work out the saving, the coming month's visits and twelve months of orders."""
    today, limits = reader.measured_to, (figures.monthly_capacity, workshop.share_visit_days)
    advice, savings = recommend(critical, segments, *limits)
    visits, visit_totals = call_ins(segments, today, *limits)
    orders, spend = purchases(segments, reader.stock(), today, *limits, stock)
    rows = gather({"recommendations": advice}, visits, orders)
    return Planned(rows, advice, savings | visit_totals | spend)
