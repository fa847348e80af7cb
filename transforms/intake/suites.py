"""A workspace's own expectation suites, in the JSON that Great Expectations writes."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, get_args

from transforms.base.errors import UsageError
from transforms.reading.columns import COLUMNS, Source

EXAMPLE = {
    "name": "work_orders",
    "meta": {"sources": ["roadside", "service"]},
    "notes": "An example. A severity of warning reports the rows; critical rejects them.",
    "expectations": [
        {
            "type": "expect_column_values_to_be_between",
            "kwargs": {"column": "quantity", "min_value": -1000, "max_value": 1000},
            "severity": "warning",
        }
    ],
}
_COLUMN_KEYS = ("column", "column_A", "column_B")


@dataclass(frozen=True)
class Suite:
    file: str
    sources: tuple[str, ...]
    """The kinds of export that it is run on."""
    expectations: list[dict[str, Any]]
    parameters: dict[str, Any] = field(default_factory=dict)
    """The values that its expectations name by $PARAMETER."""


def load_suites(folder: Path) -> list[Suite]:
    """Every suite in the folder. Raises UsageError, naming the file, for one that is unsound."""
    return [_load(path) for path in sorted(folder.glob("*.json"))]


def _load(path: Path) -> Suite:
    try:
        given = json.loads(path.read_bytes())
        named = [source for source in get_args(Source) if path.stem.lower().startswith(source)]
        sources = (given.get("meta") or {}).get("sources") or named or ["roadside", "service"]
        if unknown := set(sources) - set(COLUMNS):
            raise UsageError(
                f"{path}: meta.sources takes {', '.join(COLUMNS)}, not {min(unknown)}."
            )
        columns = [name for name in COLUMNS[sources[0]] if all(name in COLUMNS[s] for s in sources)]
        for number, entry in enumerate(given["expectations"], 1):
            kwargs = entry["kwargs"]
            used = [
                *(kwargs[key] for key in _COLUMN_KEYS if key in kwargs),
                *kwargs.get("column_list", ()),
            ]
            # One that only warns must stop no run, so it is warned of when it is tried.
            if is_critical(entry) and (lacking := [name for name in used if name not in columns]):
                raise UsageError(
                    f"{path}, expectation {number} ({entry['type']}): there is no column "
                    f"{lacking[0]}. The columns are {', '.join(columns)}."
                )
    except json.JSONDecodeError as error:
        raise UsageError(f"{path}, line {error.lineno}: {error.msg}.") from error
    except (KeyError, TypeError, AttributeError, UnicodeDecodeError) as error:
        wanted = '{"expectations": [{"type": ..., "kwargs": {...}}]}'
        raise UsageError(f"{path} is not an expectation suite, such as {wanted}.") from error
    return Suite(
        path.name, tuple(sources), given["expectations"], given.get("suite_parameters") or {}
    )


def is_critical(expectation: dict[str, Any]) -> bool:
    return str(expectation.get("severity") or "critical").lower() == "critical"
