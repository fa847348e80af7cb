"""Storing and reading one run's results."""

from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl

from transforms.warehouse.database import HISTORY_SUFFIX, Connection

Row = Mapping[str, Any]
Rows = pl.DataFrame | Sequence[Row]
# Rows by the name of their view in mart.
Results = Mapping[str, Rows]


def as_frame(rows: Rows) -> pl.DataFrame:
    """The rows as a data frame, whether they are one already or a list of dicts."""
    if isinstance(rows, pl.DataFrame):
        return rows
    return pl.from_dicts(rows, infer_schema_length=None) if rows else pl.DataFrame()


def merge(*batches: Results) -> dict[str, pl.DataFrame]:
    """Stack the rows that several steps made for the same views. A column left out is null."""
    frames: dict[str, list[pl.DataFrame]] = {}
    for batch in batches:
        for name, rows in batch.items():
            if len(rows):
                frames.setdefault(name, []).append(as_frame(rows))
    return {name: pl.concat(parts, how="diagonal_relaxed") for name, parts in frames.items()}


def insert_rows(connection: Connection, table: str, rows: Rows) -> None:
    """Add rows to a table, whose name includes its schema. Columns are matched by name."""
    if (frame := as_frame(rows)).width:
        connection.register("incoming", frame.to_arrow())
        connection.execute(f"INSERT INTO {table} BY NAME FROM incoming")
        connection.unregister("incoming")


def store(connection: Connection, run_id: int, results: Results) -> None:
    """Add rows to a run, without checking them. A figure that is not finite is stored as null."""
    for name, frame in merge(results).items():
        figures = pl.col(pl.Float64)
        finite = frame.with_columns(pl.when(figures.is_finite()).then(figures))
        connection.register("incoming_results", finite.to_arrow())
        connection.execute(
            f"INSERT INTO mart.{name}{HISTORY_SUFFIX} BY NAME "
            "SELECT ? AS run_id, * FROM incoming_results",
            [run_id],
        )
        connection.unregister("incoming_results")


def load(connection: Connection, run_id: int, name: str, limit: int | None = None) -> pl.DataFrame:
    """One run's rows of a view, in the order in which they were stored."""
    query = f"SELECT * EXCLUDE (run_id) FROM mart.{name}{HISTORY_SUFFIX} WHERE run_id = {run_id:d}"
    return connection.sql(query if limit is None else f"{query} LIMIT {limit:d}").pl()
