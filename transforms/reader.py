"""The warehouse as the steps see it: as of one date."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Self

import polars as pl

from transforms.cleaning.lines import load_lines, report_dates
from transforms.cleaning.period import covered_period
from transforms.intake.anomalies import future_dates
from transforms.intake.file_dates import later_files
from transforms.intake.standing import accept_rows, sort_out_lines
from transforms.planning.purchases import load_stock
from transforms.review.changes import PreviousReport, read_previous_report
from transforms.warehouse.database import Connection
from transforms.warehouse.results import Row

# Further past the last work order, time without failures would be invented.
MAX_DAYS_PAST_DATA = 45


@dataclass(frozen=True)
class WarehouseReader:
    """All that a step may read. Nothing dated after `cutoff` comes out of it."""

    connection: Connection
    as_of: date
    """The date that the results are about."""
    measured_to: date
    """The day to which lives and ages are measured: `as_of`, unless the data end long before."""
    data_to: date
    """The last valid date of all the data, later files included."""
    cutoff: date | None = None
    """None for a run about the present, which takes the newest of every file."""
    spelt_as_of: date | None = None
    """The cutoff of the run itself. Its backtest spells names as it does, to be compared."""

    @classmethod
    def open(cls, connection: Connection, as_of: date | None = None) -> Self | None:
        """A reader as of that date, or of the last valid one. None without any work orders."""
        if not (dates := report_dates(connection, as_of)):
            return None
        data_to = last = dates[0]
        if as_of:
            known = "SELECT date_in FROM core.work_order_lines WHERE date_in <= ?"
            last = covered_period(connection.sql(known, params=[as_of]).pl()["date_in"])[1]
        return cls(connection, dates[1], watched_until(last, dates[1]), data_to, as_of, as_of)

    def rewound(self, day: date) -> Self:
        """The same warehouse as of an earlier day."""
        return replace(self, as_of=day, measured_to=day, cutoff=day)

    def lines(self, meter: str | None) -> pl.DataFrame:
        """The work-order lines, each order as it had been exported by the cutoff."""
        if not self._accept_known_rows():
            return load_lines(self.connection, meter, self.cutoff)
        sort_out_lines(self.connection, self.cutoff)
        return load_lines(self.connection, meter, self.cutoff, "standing_lines")

    def register(self) -> pl.DataFrame:
        """The fleet register, with one row for each vehicle."""
        table = "register_rows WHERE stands" if self._accept_known_rows() else "core.vehicles"
        return self.connection.sql(f"FROM {table}").pl()

    def stock(self) -> pl.DataFrame:
        """The stock and the lead time of each part that a stock file lists."""
        table = "(FROM stock_rows WHERE stands)" if self._accept_known_rows() else "core.stock"
        return load_stock(self.connection, table)

    def filled_meters(self) -> set[str]:
        """The meter columns that some line has a reading in."""
        names = ("odometer", "engine_hours", "fuel_litres")
        counts = ", ".join(f"count({name})" for name in names)
        query = f"SELECT {counts} FROM core.work_order_lines WHERE date_in <= ?"
        (found,) = self.connection.execute(query, [self.measured_to]).fetchall()
        return {name for name, count in zip(names, found, strict=True) if count}

    def files_without_job_types(self) -> list[str]:
        """The workshop exports that do not say why any of their work was done."""
        found = self.connection.execute(
            "SELECT DISTINCT file FROM raw.files WHERE source = 'service' AND NOT has_job_types "
            "AND reason IS NULL AND file_id NOT IN ?::INTEGER[] ORDER BY 1",
            [self.later_files()],
        )
        return [file for (file,) in found.fetchall()]

    def future_dates(self) -> list[Row]:
        """A notice, if some lines have dates that have not come yet."""
        return future_dates(self.connection, max(date.today(), self.as_of), self.cutoff)

    def previous_report(self) -> PreviousReport | None:
        """What the latest report about an earlier month said."""
        return read_previous_report(self.connection, self.as_of)

    def later_files(self) -> list[int]:
        """The ids of the files that are wholly after the cutoff."""
        return later_files(self.connection, self.cutoff, self.data_to) if self.cutoff else []

    def _accept_known_rows(self) -> bool:
        """Sort the raw rows out as of the cutoff, unless the core tables serve as they are.

        They do without a cutoff, and where a program has filled them without any files.
        """
        connection = self.connection
        if not self.cutoff or not connection.sql("FROM raw.files LIMIT 1").fetchall():
            return False
        successors = dict(connection.sql("FROM core.successors").fetchall())
        accept_rows(connection, successors, self._known(self.cutoff), self._known(self.spelt_as_of))
        return True

    def _known(self, day: date | None) -> str:
        """An SQL condition on raw.rows."""
        if day is None:
            return "true"
        later = later_files(self.connection, day, self.data_to)
        return f"coalesce(date_in <= '{day}', true) AND file_id NOT IN {later}::INTEGER[]"


def watched_until(last_order: date, as_of: date) -> date:
    """The day up to which the fleet counts as watched, given its last work order."""
    return last_order if as_of > last_order + timedelta(MAX_DAYS_PAST_DATA) else as_of
