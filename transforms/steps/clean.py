"""The step that cleans the work orders and sizes up the fleet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

import polars as pl

from analytics.planning._demand import Use
from analytics.planning.arrivals import Arrivals
from transforms.cleaning._use import part_use, record_days
from transforms.cleaning.arrivals import expected_arrivals
from transforms.cleaning.contacts import vehicle_contacts
from transforms.cleaning.fleet import Fleet, clean_fleet
from transforms.cleaning.funnel import ORDER, describe_cleaning
from transforms.cleaning.parts import PRICE
from transforms.cleaning.record_notices import (
    _status_notices,
    gap_notices,
    job_type_notices,
    routine_notices,
    short_history_notices,
)
from transforms.cleaning.settings import CleaningSettings, UsageSettings
from transforms.decisions.settings import PolicySettings
from transforms.intake.anomalies import input_anomalies
from transforms.messages import Message, notice
from transforms.months import day_number
from transforms.part_settings import KnownParts
from transforms.planning.measured_costs import job_cost_notices, with_measured_costs
from transforms.planning.settings import WorkshopSettings
from transforms.planning.workload import workload
from transforms.reader import WarehouseReader
from transforms.review.impact import part_impact
from transforms.review.scorecard import scorecard
from transforms.steps.graph import StepResult
from transforms.warehouse.checks import gather
from transforms.warehouse.results import Row, as_frame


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
class Cleaned(StepResult):
    fleet: Fleet
    vehicles: pl.DataFrame
    parts: Mapping[str, Row]
    """The rows of mart.parts by part code."""
    figures: FleetFigures
    arrivals: Arrivals | None
    """When each vehicle is expected in the workshop; None if usage cannot be measured."""
    daily_use: pl.DataFrame
    """The `quantity` of each part that was used on each `date_in`, and the `spend` on it."""
    policy: PolicySettings
    """The settings, with the costs that the work orders show in place of those that are unset."""
    workshop: WorkshopSettings
    contacts: pl.DataFrame
    """The rows of mart.vehicle_contacts."""
    late: Sequence[str]
    """The exports that have not come for the latest month."""
    use: Mapping[str, Use] = field(default_factory=dict)
    """Each part's use in the last year, by part code."""


def clean(
    reader: WarehouseReader,
    usage: UsageSettings,
    cleaning: CleaningSettings,
    workshop: WorkshopSettings,
    known: KnownParts | None = None,
    policy: PolicySettings | None = None,
) -> Cleaned:
    """Repair the meter readings, drop cheap parts and strays, and say what looks wrong."""
    register = reader.register()
    fleet = clean_fleet(
        reader.lines(usage.meter), register, reader.measured_to, usage, cleaning, known
    )
    figures = FleetFigures(
        data_from=fleet.data_from,
        usage_unit=usage.unit,
        lines=len(fleet.lines),
        work_orders=fleet.lines.select(ORDER.n_unique()).item(),
        vehicles=len(fleet.vehicles),
        **workload(fleet, workshop),
        record_days=record_days(fleet),
    )
    stale = Message(
        "The work orders end on {last}, so lives and part ages are measured to that day.",
        last=reader.measured_to,
    )
    is_stale = reader.measured_to < reader.as_of
    policy, workshop = with_measured_costs(fleet.job_costs, policy or PolicySettings(), workshop)
    anomalies = input_anomalies(fleet.lines, fleet.as_of, usage.meter)
    late = as_frame(anomalies["months"]).filter("late")["source"].unique().to_list()
    contacts = vehicle_contacts(fleet.lines, register)
    rows = gather(
        anomalies,
        {"vehicle_contacts": contacts, "part_impact": part_impact(fleet)},
        {"notices": reader.future_dates() + _status_notices(reader._orders_not_done())},
        {"notices": gap_notices(fleet) + job_type_notices(reader.files_without_job_types())},
        {"notices": short_history_notices(fleet) + routine_notices(fleet)},
        {"notices": job_cost_notices(fleet.job_costs, policy, workshop)},
        describe_cleaning(fleet, usage, no_register=register.is_empty()),
        {"notices": [notice("cleaning", "warning", stale)] if is_stale else []},
        {"scorecard": scorecard(fleet)},
    )
    parts = {row["part_code"]: row for row in fleet.parts.iter_rows(named=True)}
    today, gaps = day_number(fleet.as_of), fleet.gaps.get("service", ())
    arrivals = None
    if fleet.meters:
        arrivals = expected_arrivals(
            fleet.visit_patterns, fleet.vehicles, fleet.meters, today, gaps, workshop.service_period
        )
    daily_use = fleet.replacements.group_by("part_code", "date_in").agg(
        pl.col("quantity").fill_null(1).sum(), spend=(PRICE * pl.col("quantity").fill_null(1)).sum()
    )
    return Cleaned(
        rows,
        fleet=fleet,
        vehicles=fleet.vehicles,
        parts=parts,
        figures=figures,
        arrivals=arrivals,
        daily_use=daily_use,
        policy=policy,
        workshop=workshop,
        contacts=contacts,
        late=late,
        use=part_use(fleet, reader._listed_work_done()),
    )
