"""Checking a step's rows against their tables, so that no forgotten column is stored as null."""

from collections.abc import Collection

import polars as pl

from transforms.warehouse.results import Results, merge
from transforms.warehouse.tables.catalogue import RESULTS
from transforms.warehouse.tables.declaration import Column, Result


class WrongRows(Exception):
    """A step made rows that do not match their table: a fault in fleetcare, not in the data."""


def gather(*batches: Results) -> dict[str, pl.DataFrame]:
    """Stack the rows that several parts or functions made for the same views.

    Unlike `merge`, it refuses a row that does not name every column of its view. A figure that
    does not apply is given as None.
    """
    for batch in batches:
        for name, rows in batch.items():
            if name not in RESULTS:
                raise WrongRows(f"mart.{name} is not declared.")
            named = [rows.columns] if isinstance(rows, pl.DataFrame) else rows
            for columns in {frozenset(row) for row in named} if len(rows) else ():
                _check_names(RESULTS[name], columns)
    return merge(*batches)


def checked(results: Results) -> dict[str, pl.DataFrame]:
    """The rows as frames, once their columns, types, nulls, values and keys are as declared."""
    frames = gather(results)
    for name, frame in frames.items():
        for column in RESULTS[name].columns:
            if fault := _fault(column, frame[column.name]):
                raise WrongRows(f"mart.{name}.{column.name} {fault}.")
        if key := RESULTS[name].key:
            _check_key(name, frame.select(key))
    return frames


def _check_names(result: Result, given: Collection[str]) -> None:
    declared = [column.name for column in result.columns]
    if missing := [name for name in declared if name not in given]:
        raise WrongRows(f"A row of mart.{result.name} lacks {', '.join(missing)}.")
    if unknown := sorted(set(given) - set(declared)):
        raise WrongRows(f"mart.{result.name} has no column {', '.join(unknown)}.")


def _fault(column: Column, values: pl.Series) -> str | None:
    if values.null_count() and not column.null:
        return "must not be null"
    if values.null_count() == len(values):
        return None
    fits = {
        "VARCHAR": values.dtype in (pl.String, pl.Categorical),
        "DOUBLE": values.dtype.is_numeric(),
        "INTEGER": values.dtype.is_integer(),
        "BIGINT": values.dtype.is_integer(),
        "BOOLEAN": values.dtype == pl.Boolean,
        "DATE": values.dtype == pl.Date,
    }
    if not fits[column.sql_type]:
        return f"is {column.sql_type}, not {values.dtype}"
    if column.values and (unknown := set(values.drop_nulls().unique()) - set(column.values)):
        return f"cannot be {min(unknown)!r}"
    return None


def _check_key(name: str, keys: pl.DataFrame) -> None:
    # Comparing hashes takes far less memory. Only rows whose hashes repeat are compared by value.
    suspects = keys.filter(keys.hash_rows().is_duplicated())
    if len(repeated := suspects.filter(suspects.is_duplicated())):
        raise WrongRows(f"mart.{name} has two rows for {repeated.row(0, named=True)}.")
