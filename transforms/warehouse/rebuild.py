"""Starting the working database again, so that every archived file is read anew."""

import shutil
from pathlib import Path

import duckdb

from transforms.warehouse.database import HISTORY_SUFFIX, Connection, attach, connect, result_names
from transforms.workspace import Workspace


def reset_database(workspace: Workspace) -> None:
    """Past runs' results are carried over from the working database or else the snapshot."""
    scratch = workspace.private / "rebuilding"
    for source in (workspace.database, workspace.own_snapshot, workspace.snapshot, None):
        shutil.rmtree(scratch, ignore_errors=True)
        scratch.mkdir()
        try:
            with connect(scratch / "new.duckdb") as connection:
                if source:
                    # A log beside a snapshot is some other tool's.
                    with_log = source == workspace.database
                    _carry_over(connection, source, scratch / "old.duckdb", with_log)
            break
        except (duckdb.Error, FileNotFoundError) as error:
            # A damaged or missing file gives way to the next, but a full disk proves nothing.
            if source is None or "No space left" in str(error):
                raise
    _log_of(workspace.database).unlink(missing_ok=True)
    (scratch / "new.duckdb").replace(workspace.database)
    shutil.rmtree(scratch)


def _carry_over(connection: Connection, source: Path, copy: Path, with_log: bool) -> None:
    shutil.copyfile(source, copy)
    if with_log and _log_of(source).exists():
        shutil.copyfile(_log_of(source), _log_of(copy))
    connect(copy).close()  # brings its format up to date
    attach(connection, copy, "old", "READ_ONLY")
    for table in ("runs", *(name + HISTORY_SUFFIX for name in result_names(connection))):
        connection.execute(f"INSERT INTO mart.{table} BY NAME FROM old.mart.{table}")


def _log_of(database: Path) -> Path:
    return database.with_name(f"{database.name}.wal")
