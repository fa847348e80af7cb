"""Starting the working database again, so that every archived file is read anew."""

import shutil
from contextlib import suppress
from pathlib import Path

import duckdb

from transforms.warehouse.database import HISTORY_SUFFIX, attach, connect, result_names
from transforms.workspace import Workspace


def reset_database(workspace: Workspace) -> None:
    """Past runs' results are carried over from the working database or else the snapshot."""
    fresh = workspace.private / "rebuilt.duckdb"
    for source in (workspace.database, workspace.snapshot, None):
        for leftover in workspace.private.glob(f"{fresh.name}*"):
            leftover.unlink()
        with suppress(duckdb.Error):  # a damaged file gives way to the next source
            if source is None or source.exists():
                _start_from(source, fresh)
                break
    workspace.database.with_suffix(".duckdb.wal").unlink(missing_ok=True)
    fresh.replace(workspace.database)


def _start_from(source: Path | None, fresh: Path) -> None:
    with connect(fresh) as connection:
        if source is None:
            return
        old = fresh.with_name(f"{fresh.name}.old")
        shutil.copyfile(source, old)
        connect(old).close()  # brings its format up to date
        attach(connection, old, "old", "READ_ONLY")
        for table in ("runs", *(name + HISTORY_SUFFIX for name in result_names(connection))):
            connection.execute(f"INSERT INTO mart.{table} BY NAME FROM old.mart.{table}")
    old.unlink()
