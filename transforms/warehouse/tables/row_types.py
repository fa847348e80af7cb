"""The types of the views' rows. `make docs` runs this module to write rows.pyi beside it."""

from collections.abc import Sequence
from pathlib import Path

from transforms.warehouse.tables.catalogue import RESULTS
from transforms.warehouse.tables.declaration import Column, Result
from transforms.warehouse.tables.runs import RUNS

STUB = Path(__file__).with_name("rows.pyi")
_TYPES = {
    "VARCHAR": "str",
    "VARCHAR[]": "list[str]",
    "DOUBLE": "float",
    "INTEGER": "int",
    "BIGINT": "int",
    "BOOLEAN": "bool",
    "DATE": "date",
    "TIMESTAMP": "datetime",
}
_HEAD = '''\
# Written by row_types.py from the declared tables. Do not edit: run `make docs`.
# In a run that was made before a column was added, the column is None whatever its type says.
# ruff: noqa
# fmt: off
from datetime import date, datetime
from typing import Any, Literal, TypeAlias, overload
from typing_extensions import ReadOnly, TypedDict

class PartRow(TypedDict):
    """A row of any view that names a part."""
    part_code: ReadOnly[str | None]

class SegmentRow(TypedDict):
    """A row of any view that is about one segment of a part."""
    part_code: ReadOnly[str]
    segment: ReadOnly[str]

class MessageRow(TypedDict):
    """A row of any view that keeps a sentence for translation."""
    template: ReadOnly[str | None]
    details: ReadOnly[str | None]
'''


def row_types() -> str:
    """The text of rows.pyi: a TypedDict for each view, and what `ViewReader` gives for its name."""
    results = [RESULTS[name] for name in sorted(RESULTS)]
    by_segment = [one for one in results if {"part_code", "segment"} <= set(one.key)]
    lines = [
        _HEAD,
        f"AnyView: TypeAlias = Literal{sorted(RESULTS)}\n",
        _typed_dict("runs", RUNS.columns),
        *(_typed_dict(result.name, result.columns) for result in results),
        "class ViewReader:",
        "    def _all_rows(self, view: AnyView) -> list[dict[str, Any]]: ...",
        *(_overload("rows", result, _filters(result)) for result in results),
        *(_overload("rows_about", result, ", other: SegmentRow") for result in by_segment),
    ]
    return "\n".join(lines) + "\n"


def _row_name(view: str) -> str:
    return view.title().replace("_", "") + "Row"


def _type(column: Column) -> str:
    known = f"Literal{list(column.values)}" if column.values else _TYPES[column.sql_type]
    return f"{known} | None" if column.null else known


def _typed_dict(view: str, columns: Sequence[Column]) -> str:
    fields = "".join(f"    {column.name}: {_type(column)}\n" for column in columns)
    return f"class {_row_name(view)}(TypedDict):\n{fields}"


def _filters(result: Result) -> str:
    return ", *" + "".join(f", {column.name}: {_type(column)} = ..." for column in result.columns)


def _overload(method: str, result: Result, arguments: str) -> str:
    call = f"{method}(self, view: Literal[{result.name!r}]{arguments})"
    return f"    @overload\n    def {call} -> list[{_row_name(result.name)}]: ..."


if __name__ == "__main__":
    STUB.write_text(row_types(), encoding="utf-8")
