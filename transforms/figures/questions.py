"""Running the checks, and keeping what they find for the analysis and for its readers."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date

import polars as pl

from transforms.base.messages import Message
from transforms.figures.check import Check
from transforms.figures.parts import PRICE_CHECKS, QUANTITY_CHECK
from transforms.figures.records import Records, with_labels
from transforms.figures.stays import STAY_CHECKS
from transforms.figures.stock import STOCK_CHECKS
from transforms.figures.totals import CHARGE_CHECKS, TOTAL_CHECKS
from transforms.figures.vehicles import VEHICLE_CHECKS
from transforms.warehouse.database import Connection
from transforms.warehouse.results import Row

# Each check sees what stands in for the figures that those before it have questioned. So a total is
# held against sound lines, and a job's size is judged by its true stay.
CHECKS = (
    *(*VEHICLE_CHECKS, *PRICE_CHECKS, QUANTITY_CHECK),
    *(*STAY_CHECKS, *CHARGE_CHECKS, *TOTAL_CHECKS, *STOCK_CHECKS),
)
_OF_A_PART = ("price", "quantity", "lead_time", "count", "pack")


@dataclass(frozen=True)
class Question:
    """One figure that cannot be true."""

    check: Check
    found: Row
    """What the check found, with the figure as `given`."""
    rows: list[Row]
    """The rows that have it, in the order in which they were received."""

    @property
    def subject(self) -> str:
        """The part's code, the order's number or the vehicle."""
        first = self.rows[0]
        if self.check.kind in _OF_A_PART:
            return str(first["code"] or first["vehicle_id"])
        return str((self.check.kind != "age" and first["number"]) or first["vehicle_id"])

    @property
    def message(self) -> Message:
        first, what = self.rows[0], Message("Vehicle {name}", name=self.subject)
        if self.check.kind in _OF_A_PART:
            what = Message("Part {name}", name=first.get("part_name") or self.subject)
        elif self.check.kind != "age":
            numbered = Message("Order {name}", name=self.subject)
            what = numbered if first["number"] else Message("An order of {name}", name=self.subject)
        return Message(
            "{what} ({file}, line {line}): {why} {instead}",
            what=what,
            file=first["file"],
            line=first["line"],
            why=self.check.why(self.found),
            instead=self.check.instead(self.found),
        )


def question_figures(
    connection: Connection, lines: str, last_day: date, is_accepted: Callable[[Question], bool]
) -> Iterator[Question]:
    """Every figure that a check finds, accepted or not. `lines` is SQL for the work-order lines."""
    records, seen = Records.load(connection, lines, last_day), set[tuple[str, int]]()
    for check in CHECKS:
        table, column = records.of(check.scope), check.column
        if column not in table or not table[column].count():
            continue
        if (found := check.find(records)) is None or found.is_empty():
            continue
        key = [*check.same, column]
        found = (
            found.drop_nulls(column)
            .unique(key, keep="first", maintain_order=True)
            .with_row_index("case")
        )
        rows = table.join(found.select("case", *key), key, nulls_equal=True)
        rows = with_labels(connection, lines, check.scope, rows)
        by_case, stand_ins = rows.sort("row").rows_by_key("case", named=True), dict[int, object]()
        for row in found.with_columns(given=column).iter_rows(named=True):
            question = Question(check, row, list(by_case[row["case"]]))
            # A figure is questioned once, and so is not what stands in for it.
            if (ids := {(column, one["id"]) for one in question.rows}) & seen:
                continue
            seen |= ids
            if not is_accepted(question):
                stand_ins |= {one["id"]: row["stands_in"] for one in question.rows}
            yield question
        value = pl.col("id").replace_strict(
            stand_ins, default=pl.col(column), return_dtype=table[column].dtype
        )
        if stand_ins:
            records = records.with_rows(check.scope, table.with_columns(value.alias(column)))
