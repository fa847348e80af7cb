"""The snapshot that other tools read."""

from collections.abc import Iterable
from pathlib import Path

from transforms.base.files import flush
from transforms.warehouse.database import Connection, attach, in_any_order, transaction
from transforms.warehouse.runs import NOW

_FILLED = """
SELECT format('{}."{}"', schema_name, replace(table_name, '"', '""')) FROM duckdb_tables()
WHERE database_name = current_database() AND estimated_size > 0
"""
# They hold nearly all the bytes. Unlike a run's results, their rows are read in no order.
_LARGEST = 'raw."rows"', 'core."work_order_lines"'


def begin_snapshot(connection: Connection, path: Path) -> None:
    """Copy the schema and the largest tables, which the analysis only reads."""
    working = connection.sql("SELECT current_database()").fetchall()[0][0]
    connection.execute("DETACH DATABASE IF EXISTS snapshot")
    for leftover in path.parent.glob(f"{path.name}*"):
        leftover.unlink()
    attach(connection, path, "snapshot", "STORAGE_VERSION 'v1.0.0'")
    connection.execute(f"COPY FROM DATABASE {working} TO snapshot (SCHEMA)")
    _copy(connection, _LARGEST)


def write_snapshot(connection: Connection, path: Path, *, is_begun: bool = False) -> None:
    """A whole copy, in a storage format that DuckDB 1.1 and later can open."""
    if not is_begun:
        with in_any_order(connection):
            begin_snapshot(connection, path)
    tables = [name for (name,) in connection.execute(_FILLED).fetchall()]
    _copy(connection, [name for name in tables if name not in _LARGEST])
    connection.execute(
        f"UPDATE snapshot.mart.runs SET finished_at = {NOW} "
        "WHERE status = 'good' AND finished_at IS NULL"
    )
    # Detaching would hide a failure to write, and leave the rows in a log beside the file.
    connection.execute("CHECKPOINT snapshot")
    connection.execute("DETACH snapshot")
    flush(path)


def _copy(connection: Connection, tables: Iterable[str]) -> None:
    with transaction(connection):
        for table in tables:
            connection.execute(f"INSERT INTO snapshot.{table} FROM {table}")
