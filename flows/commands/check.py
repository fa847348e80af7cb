"""`fleetcare check`: how a file would be read, with nothing loaded."""

import sys
from collections.abc import Iterator
from pathlib import Path

import polars as pl

from flows.operating.snapshot import has_snapshot, read_snapshot
from flows.settings.file import Settings, load_settings
from reports.spreadsheets.writing import without_formulas
from transforms.base.errors import FleetcareError
from transforms.cleaning.job_text.dictionary import built_in_dictionary, load_dictionary
from transforms.cleaning.job_text.lines import account_of_texts
from transforms.intake.corrections_file import Corrections, load_corrections
from transforms.intake.loading import for_workspace
from transforms.intake.suites import load_suites
from transforms.intake.verdicts import Verdict, judge
from transforms.reading.columns import COLUMNS
from transforms.reading.export import FileRefused, read_export
from transforms.reading.settings import InputSettings
from transforms.workspace import Workspace

SHOWN_REJECTIONS = 50


def check_file(file: Path, workspace: Workspace | None, csv: bool) -> None:
    """With `csv`, the accepted rows go to standard output and the account to standard error."""
    settings = load_settings(workspace) if workspace else Settings()
    corrections = load_corrections(workspace) if workspace else Corrections()
    suites = load_suites(workspace.expectations) if workspace else []
    try:
        export = read_export(file, _reading(settings.input, workspace), units=settings.units)
        if export.lacks_orders and export.rows["awaiting_order"].all():
            for topic, text in export.understood.items():
                print(f"{topic}: {text}")
            print(f"{len(export.rows):,} part lines, which a run joins to their orders by number")
            return
        (verdict,) = judge([export], corrections, settings.intake, suites)
        if verdict.refusal:
            raise FileRefused(verdict.refusal)
    except FileRefused as error:
        raise FleetcareError(f"{file} would be refused. {error}") from error
    export, rejected, out = verdict.export, verdict.rejected, sys.stderr if csv else sys.stdout
    for topic, text in {"source": export.source, **export.understood}.items():
        print(f"{topic}: {text}", file=out)
    if "description" in export.rows:
        dictionary = load_dictionary(workspace) if workspace else built_in_dictionary()
        for text in account_of_texts(export.rows, dictionary):
            print(text, file=out)
    for doubt in export.doubts:
        print(f"warning: {doubt.message}", file=out)
    for fault in _faults(verdict):
        print(fault, file=out)
    accepted = export.rows.filter(~pl.row_index().is_in(list(rejected)))
    filtered = f", {export.rows_filtered:,} left out by input.keep" if export.rows_filtered else ""
    print(f"{len(accepted):,} rows accepted, {len(rejected):,} rejected{filtered}", file=out)
    if csv:
        table = without_formulas(accepted.select(*COLUMNS[export.source]))
        sys.stdout.buffer.write(table.write_csv().encode())


def _faults(verdict: Verdict) -> Iterator[str]:
    """The first rejected rows and the first lost cells, each with its line."""
    rows, rejected = verdict.export.rows, verdict.rejected
    faults = [(row, str(rejected[row])) for row in sorted(rejected)[:SHOWN_REJECTIONS]]
    cells = sorted(verdict.lost_cells.items(), key=lambda pair: pair[0])[:SHOWN_REJECTIONS]
    faults += [(row, f"{column} is left out. {why}") for (row, column), why in cells]
    for row, fault in faults:
        where = f"sheet {sheet}, " if (sheet := rows["sheet"][row]) else ""
        yield f"{where}line {rows['line'][row]}: {fault}"


def _reading(reading: InputSettings, workspace: Workspace | None) -> InputSettings:
    """The settings as a run of the workspace would have them."""
    if not (workspace and has_snapshot(workspace)):
        return reading
    with read_snapshot(workspace) as connection:
        return for_workspace(reading, connection)
