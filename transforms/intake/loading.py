"""Archived files to the raw tables. Each is read once, unless the rules for reading change."""

import hashlib
from collections.abc import Iterator
from importlib.metadata import version

import polars as pl

from transforms.intake.archive import Archive, Arrival
from transforms.intake.corrections_file import Corrections
from transforms.intake.settings import IntakeSettings
from transforms.intake.verdicts import Verdict, judge
from transforms.messages import Message
from transforms.reading.export import Export, FileRefused, read_export, source_of
from transforms.reading.limits import check_file_size
from transforms.reading.settings import InputSettings
from transforms.warehouse.database import Connection, transaction

# Validation has a fixed cost, so files share it; this bounds the memory that they take.
BATCH_ROWS = 4 * 122_880  # whole row groups of DuckDB, which it writes in parallel
_REASON = {"row": pl.UInt32, "reason": pl.String, "template": pl.String, "details": pl.String}


def load_files(
    connection: Connection,
    archive: Archive,
    reading: InputSettings,
    intake: IntakeSettings,
    corrections: Corrections,
) -> list[str]:
    """Bring the raw tables in line with the archive. Returns the names of the files read."""
    rules = (reading, intake.max_rejected_share, corrections.correction, version("fleetcare"))
    read_with = hashlib.sha256(repr(rules).encode()).hexdigest()
    stored = connection.execute("SELECT file_id, sha256, read_with FROM raw.files").fetchall()
    done = [one for one in archive.in_force if (one.file_id, one.sha256, read_with) in stored]
    with transaction(connection):
        for table in ("rows", "files"):
            connection.execute(
                f"DELETE FROM raw.{table} WHERE file_id NOT IN (SELECT unnest(?::INTEGER[]))",
                [[one.file_id for one in done]],
            )
    waiting = [one for one in archive.in_force if one not in done]
    for batch in _read_in_batches(waiting, archive, reading):
        exports = [export for _, export in batch if isinstance(export, Export)]
        verdicts = iter(judge(exports, corrections, intake))
        outcomes = [(one, next(verdicts) if isinstance(x, Export) else x) for one, x in batch]
        with transaction(connection):
            _store(connection, outcomes, reading, read_with)
    return [one.file for one in waiting]


def _read_in_batches(
    arrivals: list[Arrival], archive: Archive, reading: InputSettings
) -> Iterator[list[tuple[Arrival, Export | Message]]]:
    batch: list[tuple[Arrival, Export | Message]] = []
    for arrival in arrivals:
        try:
            check_file_size(arrival.size)
            batch.append((arrival, read_export(archive.path(arrival), reading, arrival.file)))
        except FileRefused as refusal:
            batch.append((arrival, refusal.message))
        rows = sum(len(export.rows) for _, export in batch if isinstance(export, Export))
        if rows >= BATCH_ROWS or arrival is arrivals[-1]:
            yield batch
            batch = []


def _store(
    connection: Connection,
    outcomes: list[tuple[Arrival, Verdict | Message]],
    reading: InputSettings,
    read_with: str,
) -> None:
    files, small = [], []
    for arrival, outcome in outcomes:
        refusal = outcome.refusal if isinstance(outcome, Verdict) else outcome
        file = {name: vars(arrival)[name] for name in ("file_id", "file", "sha256", "arrived_at")}
        file |= {"source": source_of(arrival.file, reading), "read_with": read_with}
        if isinstance(outcome, Verdict):
            file["rows_filtered"] = outcome.export.rows_filtered
            file["has_job_types"] = outcome.export.has_job_types
            for piece in _raw_rows(outcome, arrival.file_id):
                if len(piece) < BATCH_ROWS:  # each insert has a fixed cost too
                    small.append(piece)
                else:
                    _insert(connection, "rows", piece)
        files.append(file | (refusal.columns("reason") if refusal else {}))
    _insert(connection, "files", pl.from_dicts(files, infer_schema_length=None))
    if small:
        _insert(connection, "rows", pl.concat(small, how="diagonal_relaxed"))


def _insert(connection: Connection, table: str, rows: pl.DataFrame) -> None:
    connection.register("incoming", rows.to_arrow())
    connection.execute(f"INSERT INTO raw.{table} BY NAME FROM incoming")
    connection.unregister("incoming")


def _raw_rows(verdict: Verdict, file_id: int) -> Iterator[pl.DataFrame]:
    reasons = [{"row": row, **why.columns("reason")} for row, why in verdict.rejected.items()]
    rejected = pl.DataFrame(reasons, _REASON)
    sound = Message("The file was refused").columns("reason") if verdict.refusal else {}
    rows = verdict.export.rows.drop("^problem_.*$", "dropped").with_row_index("row")
    for piece in rows.iter_slices(BATCH_ROWS):
        marked = piece.join(rejected, "row", "left", maintain_order="left") if reasons else piece
        filled = (pl.col(name).fill_null(text) for name, text in sound.items())
        yield marked.with_columns(*filled, file_id=file_id)
