"""The step that cleans the work orders."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import polars as pl

from transforms.base.messages import Message, notice
from transforms.base.months import day_number
from transforms.cleaning.fleet import Fleet, clean_fleet
from transforms.cleaning.funnel import describe_cleaning
from transforms.cleaning.job_text.lines import prose_notices
from transforms.cleaning.price_level import price_level
from transforms.cleaning.record_notices import (
    along_notices,
    gap_notices,
    job_type_notices,
    routine_notices,
    short_history_notices,
    status_notices,
)
from transforms.cleaning.watched import Window, lacking_times
from transforms.intake.anomalies import input_anomalies
from transforms.planning.measured_costs import job_cost_notices
from transforms.steps.graph import StepResult
from transforms.steps.reader import WarehouseReader
from transforms.steps.rules import Rules
from transforms.warehouse.checks import gather
from transforms.warehouse.results import Row, as_frame


@dataclass(frozen=True)
class Missing:
    """What the exports have yet to bring."""

    late: Sequence[str]
    """The exports that have not come for the latest month."""
    times: Sequence[Window]
    """The times for which an export is late, in doubt, or lacks a dealer."""


@dataclass(frozen=True)
class CleanRecords(StepResult):
    fleet: Fleet
    rules: Rules
    """The settings in today's money, with the measured costs in place of those that are unset."""
    missing: Missing


def clean_records(
    reader: WarehouseReader, rules: Rules, notices: Sequence[Row] = ()
) -> CleanRecords:
    """Repair the meter readings, drop cheap parts and strays, and say what looks wrong.

    `notices` are what has been found about the records before this step.
    """
    register, lines, as_of = reader.register(), reader.lines(rules.usage.meter), reader.measured_to
    published, banded = reader.earlier("price_index"), reader.files_with_price_bands()
    level = price_level(lines, as_of, rules.money, published, banded)
    rules, notices = rules.in_todays_money(level), [*notices, *prose_notices(lines)]
    unwatched = reader.unwatched(as_of)
    fleet = clean_fleet(
        lines, register, as_of, rules.usage, rules.cleaning, rules.parts, level, unwatched
    )
    del lines  # a large fleet's fill a gigabyte
    rules = rules.with_measured(fleet.job_costs)

    notices += reader.future_dates() + status_notices(reader.orders_not_done())
    notices += gap_notices(_with_untold_gaps(fleet))
    anomalies = input_anomalies(_as_received(fleet, reader), as_of, rules.usage.meter)
    rows = gather(
        anomalies,
        {"questioned_figures": reader.questioned_figures()},
        {"notices": notices + _how_it_was_read(reader, fleet, rules)},
        describe_cleaning(fleet, rules.usage, no_register=register.is_empty()),
        {"notices": _staleness(reader)},
    )
    return CleanRecords(rows, fleet, rules, _missing(reader, fleet, as_frame(anomalies["months"])))


def _how_it_was_read(reader: WarehouseReader, fleet: Fleet, rules: Rules) -> list[Row]:
    return [
        *job_type_notices(reader.files_without_job_types()),
        *short_history_notices(fleet),
        *routine_notices(fleet),
        *along_notices(fleet),
        *job_cost_notices(fleet.job_costs, rules.policy, rules.workshop),
    ]


def _staleness(reader: WarehouseReader) -> list[Row]:
    message = Message(
        "The work orders end on {last}, so lives and part ages are measured to that day.",
        last=reader.measured_to,
    )
    return [notice("cleaning", "warning", message)] if reader.measured_to < reader.as_of else []


def _missing(reader: WarehouseReader, fleet: Fleet, months: pl.DataFrame) -> Missing:
    """`months` are the rows of mart.months."""
    doubts, as_of = reader.doubts(), reader.measured_to
    awaited = months.filter("late").select("source", "month").rows()
    times = [(day_number(month), day_number(month)) for _, month in awaited]
    times += [span for _, span in doubts.spans(as_of, of_rows=False)]
    times += lacking_times(fleet.unwatched)
    return Missing(sorted({source for source, _ in awaited} | doubts.late_exports(as_of)), times)


def _as_received(fleet: Fleet, reader: WarehouseReader) -> pl.DataFrame:
    """The lines, and the dates of those that are set aside, since their export is not missing."""
    doubted = reader.doubted_dates().cast({"source": fleet.lines["source"].dtype})
    doubted = doubted.filter(pl.col("date_in") >= fleet.data_from)
    return pl.concat([fleet.lines, doubted], how="diagonal") if len(doubted) else fleet.lines


def _with_untold_gaps(fleet: Fleet) -> Fleet:
    """The fleet without the gaps that mart.export_changes tells of."""
    gaps = dict(fleet.gaps)
    for one in fleet.unwatched:
        if one.vehicles is None:
            first, last = one.window
            gaps[one.source] = [gap for gap in gaps[one.source] if gap[1] < first or gap[0] > last]
    return replace(fleet, gaps=gaps)
