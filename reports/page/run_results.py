"""Reading one run's results from the warehouse, each view once."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, Self, TypeVar, cast

import polars as pl

from reports.settings import ReportSettings
from transforms.base.errors import FleetcareError
from transforms.intake.part_names import successors_of
from transforms.review.earlier import under_todays_codes
from transforms.review.since_last_report import previous_report
from transforms.warehouse.database import Connection
from transforms.warehouse.results import load
from transforms.warehouse.tables.rows import (
    AnyView,
    CostSummaryRow,
    RunsRow,
    SummaryRow,
    ViewReader,
    WithEarlierSettingsRow,
)

Value = TypeVar("Value")

# These views can be of any length, so `rows` gives only their first MOST_ROWS.
UNBOUNDED_VIEWS: tuple[AnyView, ...] = ("backlog", "rejected_rows", "vehicles_at_risk")
MOST_ROWS = 10_000
# An earlier report's rows of these are compared with today's, so they take today's part codes.
_COMPARED_BY_PART = ("critical_parts", "recommendations", "purchase_totals")


def known(value: Value | None) -> Value:
    """The value of a column that may be null, in a row where its declaration says it is not."""
    if value is None:
        raise ValueError("A figure that the report needs is null in the warehouse.")
    return value


def saving_claimed_in(summary: SummaryRow | WithEarlierSettingsRow) -> bool:
    """A run from before the column was added has null there, and always claimed its saving."""
    return summary["saving_claimed"] is not False


class RunResults(ViewReader):
    """`rows` gives a view's rows as typed dicts, and `frame` gives them as a data frame."""

    def __init__(self, connection: Connection, run_id: int, settings: ReportSettings) -> None:
        self.settings = settings
        self._connection = connection
        self._run_id = run_id
        self._views: dict[AnyView, list[dict[str, Any]]] = {}
        self._frames: dict[AnyView, pl.DataFrame] = {}
        self._with_contacts: dict[AnyView, pl.DataFrame] = {}
        if not self.rows("summary"):
            raise FleetcareError(f"Run {run_id} has no results to report.")
        self.summary = self.rows("summary")[0]

    def _all_rows(self, view: AnyView) -> list[dict[str, Any]]:
        if view not in self._views:
            if view in UNBOUNDED_VIEWS:
                frame = load(self._connection, self._run_id, view, MOST_ROWS)
            elif view in _COMPARED_BY_PART:
                frame = under_todays_codes(self.frame(view), self._successors)
            else:
                frame = self.frame(view)
            self._views[view] = frame.to_dicts()
        return self._views[view]

    def is_cut(self, view: AnyView) -> bool:
        """Whether `rows` stops at its limit, and so may not be the whole view."""
        return view in UNBOUNDED_VIEWS and len(self._all_rows(view)) == MOST_ROWS

    def frame(self, view: AnyView) -> pl.DataFrame:
        """All the rows of a view that may be too long to hold as dicts."""
        if view not in self._frames:
            self._frames[view] = load(self._connection, self._run_id, view)
        return self._frames[view]

    def with_contacts(self, view: AnyView) -> pl.DataFrame:
        """The view's rows, each with its vehicle's own dealer, customer and plate."""
        if view not in self._with_contacts:
            rows = self.frame(view).drop("dealer", strict=False)
            plates = self.frame("vehicles_today").select("vehicle_id", "plate")
            for about in (plates, self.frame("vehicle_contacts")):
                rows = rows.join(about, "vehicle_id", "left", maintain_order="left")
            self._with_contacts[view] = rows
        return self._with_contacts[view]

    @cached_property
    def costs(self) -> CostSummaryRow:
        """The row of mart.cost_summary, which is empty for the run of an earlier version."""
        return next(iter(self.rows("cost_summary")), cast(CostSummaryRow, {}))

    @cached_property
    def run(self) -> RunsRow:
        """This run's row of mart.runs."""
        found = self._connection.sql(f"FROM mart.runs WHERE run_id = {self._run_id:d}")
        return cast(RunsRow, found.pl().row(0, named=True))

    @property
    def claims_saving(self) -> bool:
        """Whether the records and the costs are good enough for the report to name a saving."""
        return saving_claimed_in(self.summary)

    def claimed(self, saving: float | None) -> float | None:
        """The saving if the report may name one, or else None. Tables drop a column of those."""
        return saving if self.claims_saving else None

    @cached_property
    def previous(self) -> Self | None:
        """The results of the latest report on an earlier month."""
        found = previous_report(self._connection, self.summary["as_of"])
        return type(self)(self._connection, found[0], self.settings) if found else None

    @property
    def before(self) -> ViewReader:
        """The views of `previous`. For a first report they are all empty."""
        return self.previous or ViewReader()

    def earlier_versions(self) -> Iterator[Self]:
        """The results of the earlier runs about the same month, the latest first."""
        query = (
            "SELECT run_id FROM mart.runs WHERE status = 'good' AND NOT backfill AND run_id < ? "
            "AND date_trunc('month', as_of) = ? ORDER BY run_id DESC"
        )
        month = self.summary["as_of"].replace(day=1)
        for (run_id,) in self._connection.execute(query, [self._run_id, month]).fetchall():
            yield type(self)(self._connection, run_id, self.settings)

    @cached_property
    def _successors(self) -> dict[str, str]:
        return successors_of(self._connection)
