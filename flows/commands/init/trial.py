"""The files taken in as a run would, away from the workspace, to show what was understood."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import cast

import polars as pl

from flows.settings.file import Settings
from transforms.cleaning.events import IS_COMPONENT
from transforms.cleaning.fleet import Fleet
from transforms.costs.work_orders import orders_of
from transforms.guessing.sample import shown
from transforms.intake.accounts import account_for_rows
from transforms.intake.archive import Archive
from transforms.intake.corrections_file import Corrections
from transforms.intake.current import refresh_core, store_identities
from transforms.intake.inbox import list_inbox
from transforms.intake.loading import load_files
from transforms.steps.clean import clean_records
from transforms.steps.reader import WarehouseReader
from transforms.steps.rules import Rules
from transforms.warehouse.database import connect
from transforms.warehouse.dimensions import refresh_dimensions
from transforms.warehouse.results import as_frame
from transforms.workspace import Workspace

_SHOWN_PARTS, _SHOWN_FILES = 5, 12


def understood(inbox: Path, names: Sequence[str], settings: Settings) -> list[str]:
    """What a run would make of these files in the inbox, as lines to print."""
    with TemporaryDirectory() as folder, closing(connect()) as connection:
        scratch, corrections = Workspace(Path(folder)), Corrections()
        scratch.archive.mkdir(parents=True)
        archive = Archive(scratch)
        for file in list_inbox(inbox):
            if file.name in names and file.is_export:
                archive.take_file(file, "2000-01-01 00:00:00")
        load_files(
            connection, archive, settings.input, settings.intake, corrections, settings.units
        )
        store_identities(connection, corrections)
        refresh_core(connection, {})
        refresh_dimensions(connection)
        intake = as_frame(account_for_rows(connection, archive, corrections).get("intake", []))
        lines = list(_of_files(intake))
        if not (reader := WarehouseReader.open(connection)):
            return [*lines, "No work orders would be loaded, so there would be no report."]
        return [*lines, *_of_fleet(clean_records(reader, Rules.of(settings)).fleet, settings)]


def _of_files(intake: pl.DataFrame) -> Iterator[str]:
    """Of many files, only those that lose rows."""
    for file in intake.iter_rows(named=True):
        read, loaded = file["rows_read"], file["rows_loaded"]
        if file["reason"]:
            yield f"{file['file']} would be refused. {file['reason']}"
        elif len(intake) <= _SHOWN_FILES or loaded < read:
            lost = [
                f"{file[f'rows_{fate}']:,} {fate}"
                for fate in ("duplicate", "rejected")
                if file[f"rows_{fate}"]
            ]
            rows = ", ".join([f"{loaded:,} of {read:,} rows", *lost])
            yield f"{file['file']}: {file['source']}, {rows}"
            if 2 * loaded < read:
                yield (
                    "  Most of its rows are lost. Unless another file has them too, a column is "
                    "misread."
                )


def _of_fleet(fleet: Fleet, settings: Settings) -> Iterator[str]:
    orders, first, last = orders_of(fleet), fleet.data_from, fleet.as_of
    seen = fleet.lines["vehicle"].n_unique()
    months = 12 * (last.year - first.year) + last.month - first.month + 1
    more = len(fleet.vehicles) - seen
    yield f"vehicles  {seen:,}" + (
        f" with orders, and {more:,} more in the register" if more > 0 else ""
    )
    yield f"months    {months:,}, from {first} to {last}"
    yield f"orders    {len(orders.rows):,}, of which {orders.rows['is_repair'].sum():,} are repairs"
    if (costs := orders.rows["cost"]).count():
        currency, usual = (
            settings.report.currency,
            cast(float, costs.filter(costs > 0).median() or 0),
        )
        yield f"spend     {costs.sum():,.0f} {currency}; the usual order costs {usual:,.0f}"
    else:
        yield f"spend     {orders.damage or 'none is given'}"
    parts = fleet.lines.drop_nulls("part_code")
    counts = parts.group_by(pl.col("part_name").cast(pl.String)).len()
    commonest = counts.sort("len", "part_name", descending=[True, False]).head(_SHOWN_PARTS)
    listed = ", ".join(f"{shown(name)} ({count:,})" for name, count in commonest.rows())
    from_text = ", as read from the jobs' text" * (
        len(parts) and parts.select(IS_COMPONENT.all()).item()
    )
    yield f"parts     {listed or 'none is named'}{from_text}"
