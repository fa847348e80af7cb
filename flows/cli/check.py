"""`fleetcare check`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flows.cli.options import File
from transforms.base.errors import FleetcareError
from transforms.workspace import Workspace

if TYPE_CHECKING:
    import polars as pl

    from transforms.reading.settings import InputSettings

SHOWN_REJECTIONS = 50


def check(
    file: File,
    workspace: Annotated[
        Path | None, typer.Option(help="Use this workspace's settings and corrections.")
    ] = None,
    csv: Annotated[bool, typer.Option("--csv", help="Print the accepted rows.")] = False,
) -> None:
    """Say how a file would be read, loading nothing."""
    import polars as pl

    from flows.settings.file import Settings, load_settings
    from reports.spreadsheets.writing import without_formulas
    from transforms.intake.corrections_file import Corrections, load_corrections
    from transforms.intake.suites import load_suites
    from transforms.intake.verdicts import judge
    from transforms.reading.columns import COLUMNS
    from transforms.reading.export import FileRefused, read_export

    settings = load_settings(Workspace(workspace)) if workspace else Settings()
    corrections = load_corrections(Workspace(workspace)) if workspace else Corrections()
    suites = load_suites(Workspace(workspace).expectations) if workspace else []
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
    for text in _about_job_text(export.rows, workspace):
        print(text, file=out)
    for doubt in export.doubts:
        print(f"warning: {doubt.message}", file=out)
    faults = [(row, str(rejected[row])) for row in sorted(rejected)[:SHOWN_REJECTIONS]]
    cells = sorted(verdict.lost_cells.items(), key=lambda pair: pair[0])[:SHOWN_REJECTIONS]
    faults += [(row, f"{column} is left out. {why}") for (row, column), why in cells]
    for row, fault in faults:
        sheet = export.rows["sheet"][row]
        where = f"sheet {sheet}, " if sheet else ""
        print(f"{where}line {export.rows['line'][row]}: {fault}", file=out)
    accepted = export.rows.filter(~pl.row_index().is_in(list(rejected)))
    filtered = f", {export.rows_filtered:,} left out by input.keep" if export.rows_filtered else ""
    print(f"{len(accepted):,} rows accepted, {len(rejected):,} rejected{filtered}", file=out)
    if csv:
        table = without_formulas(accepted.select(*COLUMNS[export.source]))
        sys.stdout.buffer.write(table.write_csv().encode())


def _reading(reading: "InputSettings", workspace: Path | None) -> "InputSettings":
    """As a run of the workspace would have them."""
    from flows.operating.snapshot import has_snapshot, read_snapshot
    from transforms.intake.loading import for_workspace

    if not (workspace and has_snapshot(Workspace(workspace))):
        return reading
    with read_snapshot(Workspace(workspace)) as connection:
        return for_workspace(reading, connection)


def _about_job_text(rows: "pl.DataFrame", workspace: Path | None) -> list[str]:
    from transforms.cleaning.job_text.dictionary import built_in_dictionary, load_dictionary
    from transforms.cleaning.job_text.lines import account_of_texts

    dictionary = load_dictionary(Workspace(workspace)) if workspace else built_in_dictionary()
    return account_of_texts(rows, dictionary) if "description" in rows else []
