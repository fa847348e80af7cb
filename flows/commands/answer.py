"""What a command found, and its two printed forms."""

import json
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Answer:
    headline: str
    figures: dict[str, Any]
    """Plain values. A list of dicts, or a run of dicts with the same keys, prints as a table."""

    def as_json(self) -> str:
        return json.dumps(self.figures, indent=2, allow_nan=False)

    def as_text(self) -> str:
        values, tables = [], []
        records: dict[tuple[str, ...], list[dict[str, Any]]] = {}
        for name, value in self.figures.items():
            if isinstance(value, dict):
                records.setdefault(tuple(value), []).append({"": name, **value})
            elif isinstance(value, list) and value and isinstance(value[0], dict):
                tables.append(f"{_label(name)}\n{_table(value)}")
            elif value != []:
                values.append([_label(name), readable(value)])
        blocks = [self.headline, _aligned(values), *map(_table, records.values()), *tables]
        return "\n\n".join(block for block in blocks if block)


def readable(value: Any) -> str:
    if value is None or value == []:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:,.5g}"
    if isinstance(value, list):
        return ", ".join(map(readable, value))
    return str(value)


def _label(name: str) -> str:
    return name.replace("_", " ")


def _table(rows: list[dict[str, Any]]) -> str:
    header = [_label(name) for name in rows[0]]
    return _aligned([header, *([readable(cell) for cell in row.values()] for row in rows)])


def _aligned(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
