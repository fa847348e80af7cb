"""Applying corrections to a file's rows, before they are validated."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from transforms.intake.corrections_file import Correction, Value
from transforms.reading.columns import COLUMNS, KINDS
from transforms.reading.export import Export
from transforms.reading.text import fold, fold_expr


def correct(export: Export, corrections: Sequence[Correction]) -> Export:
    """Adds `corrections`, the numbers of those that touched a row, and `dropped`, a reason."""
    rows = export.rows.with_columns(
        corrections=pl.lit(None, pl.List(pl.Int32)), dropped=pl.lit(None, pl.String)
    )
    for number, correction in enumerate(corrections, 1):
        if not {*correction.where, *correction.set} <= set(COLUMNS[export.source]):
            continue
        tests = (
            _equals(column, value) | _has_alias(export, column, value)
            for column, value in correction.where.items()
        )
        picked = rows.select(pl.all_horizontal(tests).fill_null(False)).to_series()
        if picked.any():
            rows = rows.with_columns(
                pl.when(picked).then(value).otherwise(column).cast(rows[column].dtype).alias(column)
                for column, value in _changes(correction, number).items()
            )
    return replace(export, rows=rows)


def _equals(column: str, value: Value) -> pl.Expr:
    unreadable = pl.col("problem_column").eq_missing(column)
    if value == "":
        return pl.col(column).is_null() & ~unreadable
    if not isinstance(value, str):
        return pl.col(column) == value
    as_written = unreadable & (pl.col("problem_value") == value)
    if KINDS[column] not in ("number", "date"):
        return (
            pl.when(unreadable).then(as_written).otherwise(fold_expr(pl.col(column)) == fold(value))
        )
    return as_written


def _has_alias(export: Export, column: str, value: Value) -> pl.Expr:
    """A correction keeps its rows when a cell that it names comes to be read better."""
    tests = [
        fold_expr(pl.lit(alias)) == fold(value)
        if isinstance(value, str)
        else pl.lit(alias) == value
        for alias in export.aliases
        if alias.name == column and (alias.dtype == pl.String) == isinstance(value, str)
    ]
    return pl.any_horizontal(False, *tests).fill_null(False)


def _changes(correction: Correction, number: int) -> dict[str, pl.Expr]:
    changes = {name: pl.lit(None if new == "" else new) for name, new in correction.set.items()}
    changes["corrections"] = pl.col("corrections").fill_null([]).list.concat(pl.lit(number))
    if correction.drop:
        return changes | {"dropped": pl.lit(correction.reason)}
    left = pl.col("problem_columns").str.split(" ").list.set_difference(list(correction.set))
    same = left.list.first() == pl.col("problem_column")
    return changes | {
        "problem_columns": pl.when(left.list.len() > 0).then(left.list.join(" ")),
        "problem_column": left.list.first(),
        "problem_value": pl.when(same).then("problem_value").otherwise("raw"),
    }
