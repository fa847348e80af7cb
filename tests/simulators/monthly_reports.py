"""The analysis month after month on one warehouse, with no files in between."""

from collections.abc import Sequence
from datetime import date

import polars as pl

from flows.settings.file import Settings
from tests.simulators.simulated_fleet import fill_core
from transforms.analysis import Analysis
from transforms.planning.decisions import Decision
from transforms.warehouse import runs
from transforms.warehouse.database import connect
from transforms.warehouse.results import Row, merge, store


class MonthlyReports:
    """Each report is stored, so that the next can follow it up."""

    def __init__(self, settings: Settings) -> None:
        self.settings, self.connection = settings, connect()
        self.decisions: tuple[Decision, ...] = ()

    def report(
        self,
        lines: pl.DataFrame,
        register: pl.DataFrame,
        as_of: date,
        last_step: str = "summarise",
        stock: Sequence[Row] = (),
    ) -> dict[str, pl.DataFrame]:
        """The rows by view of the report on the lines up to `as_of`."""
        connection, results = self.connection, []
        fill_core(connection, lines.filter(pl.col("date_in") <= as_of), register, stock)
        run_id = runs.start_run(connection, runs.Inputs([], "", "", "", None))
        analysis = Analysis(connection, self.settings, as_of, as_of, decisions=self.decisions)
        for name, step in analysis.steps:
            results.append(step())
            if name == last_step:
                break
        rows = merge(*results)
        store(
            connection,
            run_id,
            {name: view_rows for name, view_rows in rows.items() if name != "lifetimes"},
        )
        runs.mark_good(connection, run_id, as_of)
        return rows
