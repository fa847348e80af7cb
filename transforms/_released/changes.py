"""Comparing with a run that is given by its id."""

import polars as pl

from transforms.review.since_last_report import compare_with, report_of
from transforms.warehouse.database import Connection
from transforms.warehouse.results import Row


def changes(
    connection: Connection,
    previous_run: int,
    critical: pl.DataFrame,
    rankings: pl.DataFrame,
    recommendations: list[Row],
) -> list[Row]:
    """The rows of mart.changes, against the run with this id."""
    query = "SELECT as_of FROM mart.runs WHERE run_id = ?"
    as_of = connection.execute(query, [previous_run]).fetchall()[0][0]
    previous = report_of(connection, previous_run, as_of)
    return compare_with(previous, critical, rankings, recommendations)
