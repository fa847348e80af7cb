"""New files from the inbox to the archive and the raw tables."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from transforms.intake.current import refresh_current_rows
from transforms.intake.expectations import validate
from transforms.intake.settings import IntakeSettings
from transforms.messages import Message
from transforms.reading.export import Export, FileRefused, read_export, source_of
from transforms.reading.settings import InputSettings
from transforms.warehouse.database import Connection, transaction
from transforms.warehouse.results import Results
from transforms.workspace import Workspace

_SUFFIXES = {".csv", ".tsv", ".txt", ".xlsx", ".xls", ".parquet"}


@dataclass(frozen=True)
class Intake:
    results: Results
    newly_refused: list[tuple[str, str]]
    """Each file's name and cause."""


def archive_inbox(connection: Connection, workspace: Workspace) -> list[str]:
    """Keep a copy of each new file under its hash. Returns the hashes of the files in force."""
    known = connection.execute("SELECT file, sha256 FROM raw.files").fetchall()
    workspace.archive.mkdir(parents=True, exist_ok=True)
    present = set()
    for path in sorted(workspace.inbox.rglob("*")):
        hidden = path.name.startswith((".", "~$"))
        if hidden or path.suffix.lower() not in _SUFFIXES or not path.is_file():
            continue
        content = path.read_bytes()
        entry = (path.relative_to(workspace.inbox).as_posix(), hashlib.sha256(content).hexdigest())
        present.add(entry)
        if entry not in known:
            partial = workspace.archive / "partial"
            partial.write_bytes(content)
            partial.replace(workspace.archive / entry[1])
            connection.execute(
                "INSERT INTO raw.files (file_id, file, sha256) "
                "SELECT coalesce(max(file_id), 0) + 1, ?, ? FROM raw.files",
                entry,
            )
    _forget_refused(connection, present)
    return [
        sha
        for (sha,) in connection.execute("SELECT sha256 FROM raw.files ORDER BY file_id").fetchall()
    ]


def _forget_refused(connection: Connection, present: set[tuple[str, str]]) -> None:
    """A refused file that was mended or taken away is no longer worth a warning."""
    refused = "SELECT file_id, file, sha256 FROM raw.files WHERE reason IS NOT NULL"
    for file_id, name, digest in connection.execute(refused).fetchall():
        if (name, digest) not in present:
            with transaction(connection):
                connection.execute("DELETE FROM raw.rows WHERE file_id = ?", [file_id])
                connection.execute("DELETE FROM raw.files WHERE file_id = ?", [file_id])


def take_in(
    connection: Connection, workspace: Workspace, reading: InputSettings, intake: IntakeSettings
) -> Intake:
    """Read and validate the archived files that have not been read under these settings."""
    read_with = json.dumps([reading.model_dump(), intake.model_dump()])
    waiting = connection.execute(
        "SELECT file_id, file, sha256 FROM raw.files WHERE read_with IS DISTINCT FROM ? ORDER BY 1",
        [read_with],
    ).fetchall()
    exports: dict[int, Export] = {}
    refusals: dict[int, Message] = {}
    for file_id, name, digest in waiting:
        try:
            exports[file_id] = read_export(workspace.archive / digest, reading, name)
        except FileRefused as refusal:
            refusals[file_id] = refusal.message
    batches = []
    verdicts = validate(list(exports.values()))
    for (file_id, export), failures in zip(exports.items(), verdicts, strict=True):
        if mostly_bad := refusal_if_mostly_bad(export, failures, intake):
            refusals[file_id] = mostly_bad
        batches.append(_raw_rows(file_id, export, failures, refusals.get(file_id)))
    with transaction(connection):
        ids = [file_id for file_id, _, _ in waiting]
        connection.execute("DELETE FROM raw.rows WHERE list_contains(?::INTEGER[], file_id)", [ids])
        if batches:
            connection.register("incoming", pl.concat(batches, how="diagonal_relaxed").to_arrow())
            connection.execute("INSERT INTO raw.rows BY NAME FROM incoming")
            connection.unregister("incoming")
        for file_id, name, _ in waiting:
            why = refusals[file_id].columns().values() if file_id in refusals else [None] * 3
            connection.execute(
                "UPDATE raw.files SET read_with = ?, source = ?, reason = ?, template = ?, "
                "details = ? WHERE file_id = ?",
                [read_with, source_of(Path(name).name, reading), *why, file_id],
            )
        results = refresh_current_rows(connection)
    return Intake(results, [(name, str(refusals[i])) for i, name, _ in waiting if i in refusals])


def refusal_if_mostly_bad(
    export: Export, failures: dict[int, Message], settings: IntakeSettings
) -> Message | None:
    if len(failures) <= settings.max_rejected_share * len(export.rows):
        return None
    first = min(failures)
    return Message(
        "{bad} of its {rows} rows are bad. The first is line {line}: {cause}",
        bad=len(failures),
        rows=len(export.rows),
        line=export.rows["line"][first],
        cause=str(failures[first]),
    )


def _raw_rows(
    file_id: int, export: Export, failures: dict[int, Message], refusal: Message | None
) -> pl.DataFrame:
    if refusal:
        failures = (
            dict.fromkeys(range(len(export.rows)), Message("The file was refused")) | failures
        )
    reasons = pl.DataFrame(
        [{"row": row, **message.columns("reason")} for row, message in failures.items()],
        schema={"row": pl.UInt32, "reason": pl.String, "template": pl.String, "details": pl.String},
    )
    rows = export.rows.with_row_index("row").join(reasons, on="row", how="left")
    return rows.drop("problem_column", "problem_value").with_columns(file_id=file_id)
