"""The built-in expectations, which decide which rows are loaded and which cells are left out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import polars as pl

from transforms.base.errors import FleetcareError
from transforms.base.messages import Message
from transforms.base.months import day_number
from transforms.intake.checker import Checker, error_of
from transforms.intake.findings import Findings
from transforms.reading.columns import REQUIRED, Source
from transforms.reading.export import Export
from transforms.reading.inputs import INPUTS
from transforms.reading.values import WHOLE_ROW
from transforms.warehouse.results import Row

_NOT_NEGATIVE = [column.name for column in INPUTS if column.never_negative]
_SLICE_ROWS = 500_000
_EARLIEST = date(1950, 1, 1)


@dataclass(frozen=True)
class _Rule:
    expectation: Any
    column: str
    explain: Callable[[Row], Message]
    rejects: bool
    """Whether a row that fails it is lost, and not just its cell in `column`."""


def examine(exports: Sequence[Export], checker: Checker) -> list[Findings]:
    """What the built-in rules find in each export. One batch serves all the exports of a kind."""
    findings = [Findings() for _ in exports]
    for source in {export.source for export in exports}:
        own = {at: export for at, export in enumerate(exports) if export.source == source}
        rows = pl.concat(
            (
                failure.rows.with_row_index("row").with_columns(export=at)
                for at, failure in own.items()
            ),
            how="diagonal_relaxed",
        )
        rules = _rules(checker.gx.expectations, rows, source)
        counts = {at: [0] * len(rules) for at in own}
        for batch in rows.iter_slices(_SLICE_ROWS):
            for number, row in _failures(batch, rules, checker):
                rule, found = rules[number], findings[row["export"]]
                counts[row["export"]][number] += 1
                if rule.rejects:
                    found.rejected.setdefault(row["row"], rule.explain(row))
                else:
                    found.lost_cells[row["row"], rule.column] = rule.explain(row)
        for at in own:
            findings[at].results += map(_result, rules, counts[at])
    return findings


def _result(rule: _Rule, count: int) -> Row:
    return {
        "suite": "built-in",
        "expectation": rule.expectation.expectation_type,
        "column": rule.column,
        "success": not count,
        "unexpected_count": count,
        "action": "reject" if rule.rejects else "blank",
    }


def _failures(batch: pl.DataFrame, rules: list[_Rule], checker: Checker) -> list[tuple[int, Row]]:
    problems = pl.col("problem_columns").str.split(" ")
    # Text is only ever tested for being there, and is slow to hand to pandas.
    table = batch.select(
        pl.col(pl.Float64),
        pl.col(pl.Date).cast(pl.Int32).cast(pl.Float64),
        pl.col(pl.String).str.len_bytes().cast(pl.Float32),
        *(
            pl.when(problems.list.contains(rule.column)).then(1.0).alias(rule.expectation.column)
            for rule in rules
            if getattr(rule.expectation, "column", "").startswith("unreadable")
        ),
    ).to_pandas()
    failures: list[tuple[int, Row]] = []
    for number, result in checker.run([rule.expectation.copy() for rule in rules], table):
        if "unexpected_index_list" not in result.result:
            raise FleetcareError(f"Validation itself failed: {error_of(result)}")
        failing = batch[list(map(int, result.result["unexpected_index_list"]))]
        failures += [(number, row) for row in failing.iter_rows(named=True)]
    return failures


def _rules(gxe: Any, rows: pl.DataFrame, source: Source) -> list[_Rule]:
    """Each expectation, with what to tell the reader about a row that fails it."""
    vital = (WHOLE_ROW, *REQUIRED[source])
    unread = {
        name for names in rows["problem_columns"].drop_nulls().unique() for name in names.split()
    }
    rules = [
        _Rule(
            gxe.ExpectColumnValuesToBeNull(column=f"unreadable {column}"),
            column,
            _not_understood(column),
            rejects=column in vital,
        )
        for column in sorted(unread | {WHOLE_ROW}, key=lambda name: (name != WHOLE_ROW, name))
    ]
    rules += [
        _Rule(gxe.ExpectColumnValuesToNotBeNull(column=column), column, _empty(column), True)
        for column in REQUIRED[source]
    ]
    filled = {column.name for column in rows if column.null_count() < len(rows)}
    lowest = dict.fromkeys(_NOT_NEGATIVE, 0) | {"date_in": day_number(_EARLIEST)}
    rules += [
        _Rule(
            gxe.ExpectColumnValuesToBeBetween(column=column, min_value=least),
            column,
            _too_low(column),
            rejects=column in vital,
        )
        for column, least in lowest.items()
        if column in filled
    ]
    if {"date_in", "date_out"} <= filled:
        in_order = gxe.ExpectColumnPairValuesAToBeGreaterThanB(
            column_A="date_out",
            column_B="date_in",
            or_equal=True,
            ignore_row_if="either_value_is_missing",
        )
        backwards = Message("date_out is before date_in")
        rules.append(_Rule(in_order, "date_out", lambda _: backwards, rejects=False))
    return rules


def _not_understood(column: str) -> Callable[[Row], Message]:
    def explain(row: Row) -> Message:
        value = row["problem_value"] if row["problem_column"] == column else row["raw"]
        if column == "job_type" and not value.startswith("#"):
            return Message(
                "Cannot understand job_type: {value}. Name it under [input.job_types].", value=value
            )
        return Message("Cannot understand {column}: {value}", column=column, value=value)

    return explain


def _empty(column: str) -> Callable[[Row], Message]:
    def explain(row: Row) -> Message:
        if row.get("awaiting_order") and row["work_order"]:
            return Message("No file has one order with the number {order}", order=row["work_order"])
        return Message("{column} is empty", column=column)

    return explain


def _too_low(column: str) -> Callable[[Row], Message]:
    return lambda row: Message(
        "{column} is impossibly low: {value}", column=column, value=row[column]
    )
