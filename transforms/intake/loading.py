"""Archived files to the raw tables. Each is read once, unless the rules for reading change."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import replace
from importlib.metadata import version
from operator import itemgetter

import polars as pl

from transforms.base.messages import Message
from transforms.intake.archive import Archive, Arrival
from transforms.intake.corrections_file import Corrections
from transforms.intake.crashes import Crashes
from transforms.intake.settings import IntakeSettings
from transforms.intake.suites import Suite
from transforms.intake.verdicts import Judge, Verdict, judge
from transforms.reading.columns import KINDS, OF_AN_ORDER
from transforms.reading.export import Export, FileRefused, read_export, source_of, with_orders
from transforms.reading.formats.limits import check_file_size
from transforms.reading.headers import HeadersUnknown
from transforms.reading.settings import InputSettings
from transforms.reading.units import Units
from transforms.warehouse.database import Connection, in_any_order, transaction
from transforms.warehouse.results import Row, insert_rows
from transforms.warehouse.runs import OF_EARLY_VERSIONS

# Files are validated together, to share its fixed cost, until they have this many rows between
# them. That bounds the memory.
BATCH_ROWS = 4 * 122_880  # whole row groups of DuckDB, which it writes in parallel
_RAW_TABLES = (
    *("rows", "files", "lost_cells", "doubts", "conventions", "expectation_results"),
    *("headers", "words"),
)
_DEFAULT_UNITS = Units()
_Batch = list[tuple[Arrival, Export | FileRefused]]
_REASON = {"row": pl.UInt32, "reason": pl.String, "template": pl.String, "details": pl.String}


def load_files(
    connection: Connection,
    archive: Archive,
    reading: InputSettings,
    intake: IntakeSettings,
    corrections: Corrections,
    units: Units = _DEFAULT_UNITS,
    suites: Sequence[Suite] = (),
    counted: Callable[[int, int], None] | None = None,
    judge: Judge = judge,
) -> list[str]:
    """Bring the raw tables in line with the archive. Returns the names of the files read.

    `counted` is told how many of them are done.
    """
    reading = for_workspace(reading, connection)
    rules = (reading, intake.max_rejected_share, corrections.correction, units, suites)
    read_with = _digest((*rules, _RAW_TABLES, KINDS, version("fleetcare")))
    # Part lines whose orders are in other files depend on which files those are.
    joined_with = _digest((read_with, [arrival.file_id for arrival in archive.in_force]))
    stored = connection.execute(
        "SELECT file_id, sha256 FROM raw.files WHERE read_with IN (?, ?)", [read_with, joined_with]
    ).fetchall()
    done = [arrival for arrival in archive.in_force if (arrival.file_id, arrival.sha256) in stored]
    with transaction(connection):
        for table in _RAW_TABLES:
            connection.execute(
                f"DELETE FROM raw.{table} WHERE file_id NOT IN (SELECT unnest(?::INTEGER[]))",
                [[arrival.file_id for arrival in done]],
            )

    crashes = Crashes(archive.crash_file)

    def load(batch: _Batch, stamp: str) -> None:
        read = [(arrival, len(x.rows)) for arrival, x in batch if isinstance(x, Export)]
        with crashes.blaming(max(read, key=itemgetter(1))[0]) if read else nullcontext():
            validate_and_store(batch, stamp)
        for arrival, _ in read:
            crashes.forget(arrival)

    def validate_and_store(batch: _Batch, stamp: str) -> None:
        exports = [export for _, export in batch if isinstance(export, Export)]
        verdicts = iter(judge(exports, corrections, intake, suites))
        outcomes = [
            (arrival, next(verdicts) if isinstance(x, Export) else x) for arrival, x in batch
        ]
        with in_any_order(connection), transaction(connection):
            store_batch(connection, outcomes, reading, stamp)

    waiting, part_lists = [arrival for arrival in archive.in_force if arrival not in done], []
    for batch in _read_in_batches(waiting, archive, reading, units, crashes):
        alone = {
            arrival.file_id for arrival, x in batch if isinstance(x, Export) and x.lacks_orders
        }
        part_lists += [arrival for arrival, _ in batch if arrival.file_id in alone]
        load([pair for pair in batch if pair[0].file_id not in alone], read_with)
        if counted:
            counted(waiting.index(batch[-1][0]) + 1, len(waiting))
    for batch in _read_in_batches(part_lists, archive, reading, units, crashes):
        load(
            [
                (arrival, _joined(connection, x) if isinstance(x, Export) else x)
                for arrival, x in batch
            ],
            joined_with,
        )
    return [arrival.file for arrival in waiting]


def for_workspace(reading: InputSettings, connection: Connection) -> InputSettings:
    """A header that is newly understood could part two copies of a line, and so double it."""
    is_old = connection.sql(f"FROM {OF_EARLY_VERSIONS} LIMIT 1").fetchall()
    if reading.english_headers is None and is_old:
        return reading.model_copy(update={"english_headers": False})
    return reading


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()


def _read_in_batches(
    arrivals: list[Arrival],
    archive: Archive,
    reading: InputSettings,
    units: Units,
    crashes: Crashes,
) -> Iterator[_Batch]:
    batch: _Batch = []
    for arrival in arrivals:
        try:
            check_file_size(arrival.size)
            crashes.check(arrival)
            with crashes.blaming(arrival):
                export = read_export(archive.path(arrival), reading, arrival.file, units)
            batch.append((arrival, export))
        except FileRefused as refusal:
            refusal.__cause__ = refusal.__context__ = None  # their frames hold the file's rows
            batch.append((arrival, refusal.with_traceback(None)))
        rows = sum(len(outcome.rows) for _, outcome in batch if isinstance(outcome, Export))
        if rows >= BATCH_ROWS or arrival is arrivals[-1]:
            yield batch
            batch = []


def _joined(connection: Connection, export: Export) -> Export:
    """The export with its part lines joined to the orders of the files that are loaded."""
    numbers = export.rows["work_order"].drop_nulls().unique().to_list()
    orders = connection.sql(
        f"SELECT {', '.join(OF_AN_ORDER)}, source FROM raw.rows JOIN raw.files USING (file_id) "
        "WHERE rows.reason IS NULL AND work_order IN (SELECT unnest($1::VARCHAR[])) "
        'ORDER BY file_id, "row"',
        params=[numbers],
    ).pl()
    own = orders.filter(source=export.source)
    rows = with_orders(export.rows, own if len(own) else orders, export.default_job)
    return replace(export, rows=rows)


def store_batch(
    connection: Connection,
    outcomes: list[tuple[Arrival, Verdict | FileRefused]],
    reading: InputSettings,
    read_with: str,
) -> None:
    records: dict[str, list[Row]] = {table: [] for table in _RAW_TABLES}
    small = []
    for arrival, outcome in outcomes:
        refusal = outcome.refusal if isinstance(outcome, Verdict) else outcome.message
        file = {name: vars(arrival)[name] for name in ("file_id", "file", "sha256", "arrived_at")}
        file |= {"source": source_of(arrival.file, reading), "read_with": read_with}
        if isinstance(outcome, Verdict):
            file["source"] = outcome.export.source
            file["rows_filtered"] = outcome.export.rows_filtered
            file["has_job_types"] = outcome.export.has_job_types
            for piece in _raw_rows(outcome, arrival.file_id):
                if len(piece) < BATCH_ROWS:  # each insert has a fixed cost too
                    small.append(piece)
                else:
                    insert_rows(connection, "raw.rows", piece)
        for table, rows in _remarks(outcome).items():
            records[table] += [{"file_id": arrival.file_id, **row} for row in rows]
        records["files"].append(file | (refusal.columns("reason") if refusal else {}))
    for table, rows in records.items():
        if rows:
            insert_rows(connection, f"raw.{table}", rows)
    if small:
        insert_rows(connection, "raw.rows", pl.concat(small, how="diagonal_relaxed"))


def _remarks(verdict: Verdict | FileRefused) -> dict[str, list[Row]]:
    if isinstance(verdict, FileRefused):
        found = verdict.headings if isinstance(verdict, HeadersUnknown) else []
        return {"headers": list(map(vars, found))}
    export = verdict.export
    sheets, lines = export.rows["sheet"], export.rows["line"]
    return {
        "lost_cells": [
            {"sheet": sheets[row], "line": lines[row], "column": column, **why.columns("reason")}
            for (row, column), why in verdict.lost_cells.items()
        ],
        "doubts": [{"rows": doubt.rows, **doubt.message.columns()} for doubt in export.doubts],
        "conventions": [{"topic": k, "convention": v} for k, v in export.conventions.items()],
        "expectation_results": verdict.results,
        "headers": list(map(vars, export.headings)),
        "words": list(export.words),
    }


def _raw_rows(verdict: Verdict, file_id: int) -> Iterator[pl.DataFrame]:
    reasons = [{"row": row, **why.columns("reason")} for row, why in verdict.rejected.items()]
    rejected = pl.DataFrame(reasons, _REASON)
    sound = Message("The file was refused").columns("reason") if verdict.refusal else {}
    rows = verdict.export.rows.drop("^problem_.*$", "dropped", "awaiting_order").with_row_index(
        "row"
    )
    for piece in rows.iter_slices(BATCH_ROWS):
        marked = (
            piece.join(rejected, "row", "left", maintain_order="left")
            if reasons or sound
            else piece
        )
        filled = (pl.col(name).fill_null(text) for name, text in sound.items())
        yield marked.with_columns(*filled, file_id=file_id)
