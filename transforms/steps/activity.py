"""The step that measures how busy the fleet is: its visits, and its use of parts."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from typing import Self

import polars as pl

from analytics.planning.arrivals import Arrivals
from analytics.planning.demand import Use
from transforms.base.months import day_number
from transforms.cleaning.arrivals import expected_arrivals
from transforms.cleaning.fleet import Fleet
from transforms.cleaning.job_costs import JobCosts
from transforms.cleaning.price_level import STEADY_PRICES, PriceLevel
from transforms.cleaning.use import daily_use_of_parts, part_use, record_days
from transforms.planning.settings import WorkshopSettings
from transforms.planning.workload import capacity_figures, workload
from transforms.steps.graph import StepResult
from transforms.steps.reader import WarehouseReader
from transforms.steps.rules import Rules
from transforms.warehouse.results import Row


@dataclass(frozen=True)
class FleetFigures:
    """How large and how busy the fleet is. Each field is a column of mart.summary."""

    data_from: date
    usage_unit: str
    lines: int
    work_orders: int
    vehicles: int
    active_vehicles: int
    yearly_usage: float | None
    yearly_arrivals_today: float
    monthly_capacity: int
    capacity_assumed: bool
    record_days: int | None = None


@dataclass(frozen=True)
class Activity:
    """All that the plans need of the work orders, which is small enough to keep for `what-if`."""

    figures: FleetFigures
    arrivals: Arrivals | None
    """When each vehicle is expected in the workshop; None if usage cannot be measured."""
    daily_use: pl.DataFrame
    """The `quantity` of each part that was used on each `date_in`, and the `spend` on it."""
    use: Mapping[str, Use] | None = None
    """Each part's use in the last year, by part code."""
    parts: Mapping[str, Row] = field(default_factory=dict)
    """The rows of mart.parts by part code."""
    supplier_prices: pl.DataFrame = field(default_factory=pl.DataFrame)
    job_costs: JobCosts = field(default_factory=JobCosts)
    level: PriceLevel = STEADY_PRICES
    arrivals_at: Callable[[float | None], Arrivals] | None = None
    """The arrivals at any service period."""

    def under(self, workshop: WorkshopSettings) -> Self:
        """The same activity at another capacity and service period."""
        capacity = capacity_figures(self.figures.yearly_arrivals_today, workshop)
        arrivals = self.arrivals_at(workshop.service_period) if self.arrivals_at else None
        return replace(self, figures=replace(self.figures, **capacity), arrivals=arrivals)


@dataclass(frozen=True)
class MeasuredActivity(StepResult):
    activity: Activity


def measure_activity(reader: WarehouseReader, fleet: Fleet, rules: Rules) -> MeasuredActivity:
    """Size up the fleet, foresee its visits, and count the parts that it has used."""
    figures = FleetFigures(
        data_from=fleet.data_from,
        usage_unit=rules.usage.unit,
        lines=len(fleet.lines),
        work_orders=fleet.lines["order"].n_unique(),
        vehicles=len(fleet.vehicles),
        **workload(fleet, rules.workshop),
        record_days=record_days(fleet),
    )
    arrivals_at = _arrivals_at(fleet)
    activity = Activity(
        figures=figures,
        arrivals=arrivals_at(rules.workshop.service_period) if arrivals_at else None,
        daily_use=daily_use_of_parts(fleet),
        use=part_use(fleet.without_recalls(), reader.listed_work_done()),
        parts={row["part_code"]: row for row in fleet.parts.iter_rows(named=True)},
        supplier_prices=fleet.supplier_prices,
        job_costs=fleet.job_costs,
        level=fleet.level,
        arrivals_at=arrivals_at,
    )
    return MeasuredActivity({}, activity)


def _arrivals_at(fleet: Fleet) -> Callable[[float | None], Arrivals] | None:
    if not fleet.meters:
        return None
    today, gaps = day_number(fleet.as_of), fleet.gaps.get("service", ())
    return partial(
        expected_arrivals, fleet.visit_patterns, fleet.vehicles_today, fleet.meters, today, gaps
    )
