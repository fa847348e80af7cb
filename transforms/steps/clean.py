"""The step that cleans the work orders and sizes up the fleet."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial

import polars as pl

from analytics.planning.arrivals import Arrivals
from analytics.planning.demand import Use
from transforms.base.messages import Message, notice
from transforms.base.months import day_number
from transforms.base.part_settings import KnownParts
from transforms.cleaning.arrivals import expected_arrivals
from transforms.cleaning.contacts import vehicle_contacts
from transforms.cleaning.fleet import Fleet, clean_fleet
from transforms.cleaning.funnel import ORDER, describe_cleaning
from transforms.cleaning.job_costs import JobCosts
from transforms.cleaning.job_text.lines import prose_notices
from transforms.cleaning.money_settings import MoneySettings
from transforms.cleaning.parts import PRICE
from transforms.cleaning.price_level import PriceLevel, price_level
from transforms.cleaning.record_notices import (
    along_notices,
    gap_notices,
    job_type_notices,
    routine_notices,
    short_history_notices,
    status_notices,
)
from transforms.cleaning.settings import CleaningSettings, UsageSettings
from transforms.cleaning.use import part_use, record_days
from transforms.cleaning.watched import Window, between_gaps
from transforms.intake.anomalies import input_anomalies
from transforms.planning.measured_costs import job_cost_notices, with_measured_costs
from transforms.planning.settings import WorkshopSettings
from transforms.planning.workload import workload
from transforms.policies.settings import PolicySettings, StockSettings
from transforms.review.cards import card_rows
from transforms.review.impact import part_impact
from transforms.review.retention import retention_rows
from transforms.review.scorecard import scorecard
from transforms.steps.costs import Books
from transforms.steps.graph import StepResult
from transforms.steps.reader import WarehouseReader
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
    books: Books | None = None
    stock: StockSettings = field(default_factory=StockSettings)
    job_costs: JobCosts = field(default_factory=JobCosts)
    inflation: float = 0
    arrivals_at: Callable[[float | None], Arrivals] | None = None
    """The same arrivals at another service period."""
    level: PriceLevel | None = None
    supplier_prices: pl.DataFrame = field(default_factory=pl.DataFrame)


def clean(
    reader: WarehouseReader,
    usage: UsageSettings,
    cleaning: CleaningSettings,
    workshop: WorkshopSettings,
    known: KnownParts | None = None,
    policy: PolicySettings | None = None,
    notices: Sequence[Row] = (),
    money: MoneySettings | None = None,
    stock: StockSettings | None = None,
) -> Cleaned:
    """Repair the meter readings, drop cheap parts and strays, and say what looks wrong.

    `notices` are what has been found about the records before this step. Prices, and the sums in
    the settings, come out in today's money.
    """
    register, doubts = reader.register(), reader.doubts()
    lines, as_of = reader.lines(usage.meter), reader.measured_to
    earlier = reader.earlier("price_index"), reader.files_with_price_bands()
    level = price_level(lines, as_of, money or MoneySettings(), *earlier)
    policy, workshop = level.raised(policy or PolicySettings()), level.raised(workshop)
    notices = [*notices, *prose_notices(lines)]
    fleet = clean_fleet(lines, register, as_of, usage, level.raised(cleaning), known, level)
    del lines
    set_aside = doubts.spans(fleet.as_of, of_rows=True)
    unexplained, fleet = gap_notices(_without(fleet, set_aside)), _with_gaps(fleet, set_aside)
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
    policy, workshop = with_measured_costs(fleet.job_costs, policy, workshop)
    anomalies = input_anomalies(_as_received(fleet, reader), fleet.as_of, usage.meter)
    awaited = as_frame(anomalies["months"]).filter("late").select("source", "month").rows()
    late = sorted({source for source, _ in awaited} | doubts.late_exports(fleet.as_of))
    lacking = [(day_number(month), day_number(month)) for _, month in awaited]
    lacking += [span for _, span in doubts.spans(fleet.as_of, of_rows=False)]
    contacts = vehicle_contacts(fleet.lines, register)
    rows = gather(
        anomalies,
        {"vehicle_contacts": contacts, "part_impact": part_impact(fleet)},
        {"notices": notices},
        {"notices": reader.future_dates() + status_notices(reader.orders_not_done())},
        {"notices": unexplained + job_type_notices(reader.files_without_job_types())},
        {"notices": short_history_notices(fleet) + routine_notices(fleet) + along_notices(fleet)},
        {"notices": job_cost_notices(fleet.job_costs, policy, workshop)},
        describe_cleaning(fleet, usage, no_register=register.is_empty()),
        {"notices": [notice("cleaning", "warning", stale)] if is_stale else []},
        {"scorecard": scorecard(fleet, lacking)},
        retention_rows(fleet, contacts),
        card_rows(fleet, register, usage.meter),
    )
    parts = {row["part_code"]: row for row in fleet.parts.iter_rows(named=True)}
    today, gaps = day_number(fleet.as_of), fleet.gaps.get("service", ())
    arrivals_at = None
    if fleet.meters:
        records = fleet.visit_patterns, fleet.vehicles_today, fleet.meters, today, gaps
        arrivals_at = partial(expected_arrivals, *records)
    daily_use = fleet.replacements.group_by("part_code", "date_in").agg(
        pl.col("quantity").fill_null(1).sum(), spend=(PRICE * pl.col("quantity").fill_null(1)).sum()
    )
    return Cleaned(
        rows,
        fleet=fleet,
        vehicles=fleet.vehicles,
        parts=parts,
        figures=figures,
        arrivals=arrivals_at(workshop.service_period) if arrivals_at else None,
        arrivals_at=arrivals_at,
        level=level,
        daily_use=daily_use,
        policy=policy,
        workshop=workshop,
        contacts=contacts,
        late=late,
        use=part_use(fleet, reader.listed_work_done()),
        books=Books(fleet, level, contacts, lacking, not usage.meter, workshop.service_period),
        stock=level.raised(stock or StockSettings()),
        job_costs=fleet.job_costs,
        inflation=level.inflation,
        supplier_prices=fleet.supplier_prices,
    )


def _as_received(fleet: Fleet, reader: WarehouseReader) -> pl.DataFrame:
    """The lines, and the dates of those that are set aside, since their export is not missing."""
    doubted = reader.doubted_dates().cast({"source": fleet.lines["source"].dtype})
    doubted = doubted.filter(pl.col("date_in") >= fleet.data_from)
    return pl.concat([fleet.lines, doubted], how="diagonal") if len(doubted) else fleet.lines


def _with_gaps(fleet: Fleet, spans: Sequence[tuple[str, Window]]) -> Fleet:
    period, gaps = (day_number(fleet.data_from), day_number(fleet.as_of)), dict(fleet.gaps)
    for source, span in spans:
        watched = between_gaps([*gaps.get(source, ()), span], *period)
        gaps[source] = between_gaps(watched, *period)
    return replace(fleet, gaps=gaps)


def _without(fleet: Fleet, spans: Sequence[tuple[str, Window]]) -> Fleet:
    """The fleet with only those gaps that none of the spans explains."""
    gaps = dict(fleet.gaps)
    for source, (first, last) in spans:
        gaps[source] = [gap for gap in gaps.get(source, ()) if gap[1] < first or gap[0] > last]
    return replace(fleet, gaps=gaps)
