"""The cleaned fleet as of one date."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

import numpy as np
import polars as pl

from analytics.usage.meters import Meters
from transforms.base.months import day_number
from transforms.base.part_settings import KnownParts
from transforms.cleaning.arrivals import visit_patterns
from transforms.cleaning.changed_along import causal_marks, mark_changed_along
from transforms.cleaning.contacts import vehicle_contacts
from transforms.cleaning.credits import apply_credits
from transforms.cleaning.events import (
    IS_COMPONENT,
    IS_FAILURE,
    IS_RECALL,
    IS_ROADSIDE,
    QUANTITY,
    in_last_year,
    order_key,
)
from transforms.cleaning.job_costs import JobCosts, measure_job_costs
from transforms.cleaning.lines import OPTIONAL_LABELS
from transforms.cleaning.meter_rounds import in_meter_rounds
from transforms.cleaning.off_road import STAY_COLUMNS, with_known_stays
from transforms.cleaning.parts import (
    companions,
    describe_parts,
    drop_cheap_parts,
    identify_parts,
    supplier_prices,
)
from transforms.cleaning.period import covered_period
from transforms.cleaning.price_level import STEADY_PRICES, PriceLevel
from transforms.cleaning.readings import clean_readings
from transforms.cleaning.recalls import as_planned, mark_recalls
from transforms.cleaning.retention import Retention, measure_retention
from transforms.cleaning.routine import mark_routine_work
from transforms.cleaning.settings import CleaningSettings, UsageSettings
from transforms.cleaning.traits import repair_counts, vehicle_traits
from transforms.cleaning.vehicles import list_vehicles, measure_usage
from transforms.cleaning.visits import describe_visits
from transforms.cleaning.watched import Unwatched, Window, export_gaps
from transforms.reading.job_types import UNKNOWN_JOB

_OF_A_REPLACEMENT = (
    *("source", "work_order", "order", "vehicle", "vehicle_id", "date_in", "day", "job_type"),
    *("part_code", "part_name", "part_group", "position", "quantity", "unit_price", "file"),
    *("dealer", "supplier", "recall", STAY_COLUMNS),
)
_DAYS_PER_VEHICLE = 1_000_000


@dataclass(frozen=True)
class Fleet:
    """The work orders, vehicles and parts of the period from `data_from` to `as_of`, cleaned."""

    data_from: date
    as_of: date
    lines: pl.DataFrame
    """Every line of the period, cheap parts and bare readings too, but for `round_readings`."""
    outside: pl.DataFrame
    """The lines that are dated before or after the period."""
    replacements: pl.DataFrame
    """The lines of parts worth analysing. A `comeback` repeats a repair of a few days before."""
    parts: pl.DataFrame
    vehicles: pl.DataFrame
    readings: pl.DataFrame
    meters: Meters | None
    """Every vehicle's usage on any day; None when usage cannot be measured."""

    gaps: Mapping[str, Sequence[Window]] = field(default_factory=dict)
    """For each export, the times in the period that it does not cover."""
    visit_patterns: pl.DataFrame = field(default_factory=pl.DataFrame)
    """How often each vehicle has come, and when it was last serviced."""
    job_costs: JobCosts = field(default_factory=JobCosts)
    companions: pl.DataFrame = field(default_factory=pl.DataFrame)
    """The lines of the parts that ride on the repairs of dearer ones."""
    services: pl.DataFrame = field(default_factory=pl.DataFrame)
    """Each routine service's `vehicle`, `day` and `period`, and the use `since` the last."""
    retention: Retention = field(default_factory=Retention)
    traits: pl.DataFrame = field(default_factory=pl.DataFrame)
    """Those of `vehicle_traits`."""
    supplier_prices: pl.DataFrame = field(default_factory=pl.DataFrame)
    contacts: pl.DataFrame = field(default_factory=pl.DataFrame)
    """The rows of mart.vehicle_contacts: each vehicle's own dealer, and its customer."""
    level: PriceLevel = STEADY_PRICES
    """What takes the lines' prices into today's money, in which the parts' prices are."""
    unwatched: Sequence[Unwatched] = ()
    """Whose orders are missing, and when. Those that are everybody's are in `gaps` too."""
    round_readings: int = 0
    """How many lines came from rounds of meter readings. They are among the `readings` alone."""

    @property
    def running(self) -> pl.DataFrame:
        """The vehicles that are still in the fleet."""
        return self.vehicles.filter(pl.col("state") == "running")

    @cached_property
    def has_roadside(self) -> bool:
        """Whether any line comes from a roadside export."""
        return bool(self.lines.select(IS_ROADSIDE.any()).item())

    @cached_property
    def failure_counts(self) -> pl.DataFrame:
        """Each part's `failures`, those of the `last_year`, and their `roadside_share`.

        A comeback is no further failure. The share is null without a roadside export.
        """
        return (
            self.replacements.filter(IS_FAILURE, ~pl.col("comeback"))
            .group_by("part_code")
            .agg(
                failures=pl.len(),
                last_year=in_last_year(day_number(self.as_of)).sum(),
                roadside_share=pl.when(self.has_roadside).then(IS_ROADSIDE.mean()),
            )
        )

    def without_recalls(self) -> "Fleet":
        """The fleet with only the work that tells of its habits, and so of its future."""
        if not self.lines["recall"].count():
            return self
        lines, replacements = (own.filter(~IS_RECALL) for own in (self.lines, self.replacements))
        return replace(self, lines=lines, replacements=replacements)

    @property
    def daily_leaving(self) -> float:
        """The rate at which vehicles stop coming without being marked as retired."""
        return float(self.vehicles["daily_leaving"][0])

    def was_read(self, vehicle: np.ndarray, day: np.ndarray) -> np.ndarray:
        """Whether each vehicle had a sound reading on its day. Days need no meter."""
        keys, wanted = self._sound_readings, vehicle * _DAYS_PER_VEHICLE + day
        if not len(keys):
            return np.ones(len(wanted), dtype=bool)
        return keys[np.searchsorted(keys, wanted).clip(max=len(keys) - 1)] == wanted

    @cached_property
    def vehicles_today(self) -> pl.DataFrame:
        """The vehicles, with their retention and the `reading` that each meter shows today."""
        # A swapped meter's readings were shifted to continue the old one's.
        shown = self.readings.filter(pl.col("cause").fill_null("meter_swap") == "meter_swap")
        shifts = shown.group_by("vehicle").agg(
            shift=(pl.col("reading") - pl.col("repaired")).last()
        )
        everyone, retained = self.vehicles["vehicle"].to_numpy(), self.retention.vehicles
        usage = self.meters.at(everyone, day_number(self.as_of)) if self.meters else None
        return (
            self.vehicles.join(shifts, "vehicle", "left", maintain_order="left")
            .with_columns(
                reading=(pl.col("shift") + pl.lit(usage)).cast(pl.Float32),
                share_elsewhere=pl.lit(retained.get_column("share_elsewhere", default=0)),
                trusted_to=pl.lit(retained.get_column("trusted_to", default=None)),
            )
            .drop("shift")
            .cast({"share_elsewhere": pl.Float32, "trusted_to": pl.Int32})
        )

    @cached_property
    def _sound_readings(self) -> np.ndarray:
        key = pl.col("vehicle") * _DAYS_PER_VEHICLE + pl.col("day")
        return self.readings.select(key.filter(pl.col("cause").is_null())).to_series().to_numpy()


def clean_fleet(
    loaded: pl.DataFrame,
    register: pl.DataFrame,
    as_of: date,
    usage: UsageSettings,
    settings: CleaningSettings,
    known: KnownParts | None = None,
    level: PriceLevel | None = None,
    unwatched: Sequence[Unwatched] = (),
) -> Fleet:
    """Clean with only what was known on `as_of`. At least one line must be that old.

    With a price `level`, the parts' prices and the jobs' costs are in today's money.
    """
    data_from, _ = covered_period(loaded["date_in"].filter(loaded["date_in"] <= as_of))
    first_day, today = day_number(data_from), day_number(as_of)
    inside = pl.col("date_in").is_between(data_from, as_of)
    loaded = loaded.with_columns(day=pl.col("date_in").cast(pl.Int32))
    lines, charges = _without_charges(loaded.filter(inside))
    lines = identify_parts(lines)
    vehicles = list_vehicles(lines, register, first_day, today)
    lines = with_known_stays(_numbered(lines, vehicles), as_of)
    readings = clean_readings(lines, vehicles, usage)
    measured = measure_usage(vehicles, readings, in_days=usage.meter is None)
    vehicles, meters = measured or (vehicles, None)
    gaps = export_gaps(lines, first_day, today, unwatched)
    if (only_read := in_meter_rounds(lines, usage.meter)).any():
        lines = lines.filter(~only_read)

    period = range(first_day, today + 1)
    lines = mark_recalls(lines, vehicles, known or {}, period, settings.min_unit_price)
    marked = as_planned(lines.select(*_OF_A_REPLACEMENT, is_causal=causal_marks(lines)))
    replacements = drop_cheap_parts(apply_credits(marked), settings)
    rides = pl.col("part_code").is_in(companions(replacements, settings))
    riders, replacements = replacements.filter(rides), replacements.filter(~rides)
    minor = set(lines["part_code"].drop_nulls().unique()) - set(replacements["part_code"].unique())
    visits = describe_visits(lines, vehicles, meters if usage.meter else None, minor)
    replacements = mark_routine_work(replacements, lines, visits, known or {}).drop("file")
    replacements = mark_changed_along(replacements, visits)
    # Only now, or a recall would make an export without job types seem to mark its planned work.
    lines = as_planned(lines)
    patterns = visit_patterns(visits, vehicles, today)
    retention = measure_retention(
        visits, patterns, vehicles, meters, today, gaps.get("service", ()), unwatched
    )
    services = _services(visits)
    del visits  # a large fleet's fill hundreds of megabytes
    replacements = _mark_comebacks(replacements, settings.comeback_days)
    contacts = vehicle_contacts(lines, register)
    traits = vehicle_traits(lines, register, contacts, vehicles, usage.meter)
    if meters:
        trusted_to = retention.vehicles.get_column("trusted_to", default=vehicles["watch_to"])
        traits = traits.hstack(repair_counts(replacements, vehicles, meters, trusted_to))
    level = level or STEADY_PRICES
    todays_price = pl.col("unit_price") * level.to_today()
    repriced = replacements.with_columns(todays_price)
    outside = _numbered(loaded.filter(~inside), vehicles).with_columns(
        pl.coalesce("part_code", pl.col("part_name").cast(pl.String))
    )
    return Fleet(
        data_from=data_from,
        as_of=as_of,
        lines=lines,
        outside=outside,
        replacements=replacements,
        parts=describe_parts(repriced, settings),
        vehicles=vehicles,
        readings=readings,
        meters=meters,
        gaps=gaps,
        visit_patterns=patterns,
        job_costs=measure_job_costs(charges.with_columns(todays_price), replacements, today),
        companions=riders,
        services=services,
        retention=retention,
        traits=traits,
        supplier_prices=supplier_prices(repriced, today),
        contacts=contacts,
        level=level,
        round_readings=int(only_read.sum()),
        unwatched=unwatched,
    )


def _numbered(lines: pl.DataFrame, vehicles: pl.DataFrame) -> pl.DataFrame:
    """The lines with their `vehicle` and `order`. A vehicle that is not listed is below zero."""
    names, numbers = pl.col("vehicle_id"), vehicles["vehicle"]
    lines = lines.with_columns(
        vehicle=names.replace_strict(vehicles["vehicle_id"], numbers, default=None)
    )
    if lines["vehicle"].null_count():
        lines = lines.with_columns(pl.col("vehicle").fill_null(-names.rank("dense").cast(pl.Int64)))
    return lines.with_columns(order=order_key(lines))


def _services(visits: pl.DataFrame) -> pl.DataFrame:
    """A call-in for planned work alone is no service, and must not hide a late one."""
    time = pl.when("period_in_days").then("day").otherwise("usage")
    return visits.filter(pl.col("in_rhythm") | pl.col("routine") & pl.col("bare")).select(
        "vehicle",
        "day",
        "period_in_days",
        pl.col("period").fill_nan(None),
        since=time.diff().over("vehicle"),
    )


def _without_charges(lines: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The lines, with labour, towing and fees as bare readings, and those charges by themselves.

    Every line keeps what it cost as its `amount`.
    A job of unknown type renews its part without being a failure, as an accident's does.
    """
    absent = [name for name in OPTIONAL_LABELS if name not in lines]
    lines = lines.with_columns(pl.lit(None, pl.String).alias(name) for name in absent)
    if (unknown := lines["job_type"] == UNKNOWN_JOB).any():
        accident = pl.lit("accident", lines["job_type"].dtype)
        lines = lines.with_columns(job_type=pl.when(unknown).then(accident).otherwise("job_type"))
    is_charge = (pl.col("line_type") != "part").fill_null(False)
    of_a_charge = "vehicle_id", "day", "date_in", "line_type", "quantity", "unit_price"
    charges = lines.select(of_a_charge).filter(is_charge)
    amount = pl.col("unit_price") * QUANTITY
    lines = lines.with_columns(amount=pl.when(~IS_COMPONENT).then(amount))
    if len(charges):
        of_a_part = pl.col("part_code", "part_name", "part_group", "quantity", "unit_price")
        lines = lines.with_columns(pl.when(~is_charge).then(of_a_part))
    return lines, charges


def _mark_comebacks(replacements: pl.DataFrame, comeback_days: int) -> pl.DataFrame:
    place = ("part_code", "vehicle", "position")
    same = pl.all_horizontal(pl.col(name).eq_missing(pl.col(name).shift()) for name in place)
    again = same & pl.col("day").diff().is_between(1, comeback_days)
    return replacements.sort(*place, "day").with_columns(comeback=again.fill_null(False))
