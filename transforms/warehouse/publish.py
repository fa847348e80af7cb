"""The snapshot that other tools read."""

from pathlib import Path

from transforms.files import flush
from transforms.warehouse.database import Connection, attach
from transforms.warehouse.runs import NOW


def write_snapshot(connection: Connection, path: Path) -> None:
    """A whole copy, in a storage format that DuckDB 1.1 and later can open."""
    working = connection.sql("SELECT current_database()").fetchall()[0][0]
    connection.execute("DETACH DATABASE IF EXISTS snapshot")
    for leftover in path.parent.glob(f"{path.name}*"):
        leftover.unlink()
    attach(connection, path, "snapshot", "STORAGE_VERSION 'v1.0.0'")
    connection.execute(f"COPY FROM DATABASE {working} TO snapshot")
    connection.execute(
        f"UPDATE snapshot.mart.runs SET finished_at = {NOW} "
        "WHERE status = 'good' AND finished_at IS NULL"
    )
    # Detaching would hide a failure to write, and leave the rows in a log beside the file.
    connection.execute("CHECKPOINT snapshot")
    connection.execute("DETACH snapshot")
    flush(path)
