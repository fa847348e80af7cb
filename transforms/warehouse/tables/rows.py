"""A type for each view's rows, such as `SummaryRow`, so that mypy sees a misspelt column.

The types are in rows.pyi, which `row_types.py` writes from the declarations. Only mypy reads that
file. At run time a row is a plain dict, and the types cost nothing to import.
"""

from typing import Any


class ViewReader:
    """Reads views by name. A subclass supplies the rows; by itself it has none."""

    def _all_rows(self, view: str) -> list[dict[str, Any]]:
        return []

    def rows(self, view: str, **equal: object) -> list[dict[str, Any]]:
        """The rows of a mart view that have the given values."""
        rows = self._all_rows(view)
        for name, value in equal.items():
            rows = [row for row in rows if row[name] == value]
        return rows

    def rows_about(self, view: str, other: dict[str, Any]) -> list[dict[str, Any]]:
        """The rows of a view that are about the same part and segment as another row."""
        return self.rows(view, part_code=other["part_code"], segment=other["segment"])


def __getattr__(name: str) -> type:
    if not name.endswith(("Row", "View")):
        raise AttributeError(name)
    return dict if name.endswith("Row") else str
