"""Running a workspace's own suites on one file's rows, as they will be loaded."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import polars as pl

from transforms.base.errors import UsageError
from transforms.base.messages import Message
from transforms.intake.checker import Checker, error_of
from transforms.intake.findings import Findings
from transforms.intake.suites import Suite, is_critical
from transforms.reading.account import Doubt
from transforms.reading.columns import COLUMNS, KINDS
from transforms.reading.export import Export

_VALUES = ("min_value", "max_value", "value_set")


def apply_suites(
    export: Export, found: Findings, suites: Sequence[Suite], checker: Checker
) -> None:
    """Add to `found`. A critical expectation rejects the rows that fail it, or else the file."""
    sound = export.rows.with_row_index("row").filter(~pl.col("row").is_in(list(found.rejected)))
    suites = [suite for suite in suites if export.source in suite.sources]
    if not suites or sound.is_empty():
        return
    table = sound.select(*COLUMNS[export.source]).to_arrow().to_pandas(date_as_object=False)
    for suite in suites:
        built = {}
        for number in range(len(suite.expectations)):
            try:
                built[number] = _build(suite, number)
            except ValueError as error:
                _cannot_run(suite, number, " ".join(str(error).split()), found)
        for at, result in checker.run(list(built.values()), table) if built else ():
            number = list(built)[at]
            if cause := error_of(result):
                _cannot_run(suite, number, cause, found)
            else:
                _note(suite, suite.expectations[number], result, sound, found)


def _cannot_run(suite: Suite, number: int, cause: str, found: Findings) -> None:
    """No file may pass a critical expectation untried. Any other is only warned of."""
    message = Message("{rule} cannot be run: {cause}", rule=_name(suite, number), cause=cause)
    if is_critical(suite.expectations[number]):
        raise UsageError(str(message))
    found.doubts.append(Doubt(message))


def _build(suite: Suite, number: int) -> Any:
    from great_expectations.exceptions import GreatExpectationsError
    from great_expectations.expectations.expectation_configuration import ExpectationConfiguration

    given = suite.expectations[number]
    try:
        kwargs = {key: _resolved(value, suite.parameters) for key, value in given["kwargs"].items()}
        if KINDS.get(kwargs.get("column", "")) == "date":
            kwargs |= {key: _as_moment(kwargs[key]) for key in _VALUES if key in kwargs}
        return ExpectationConfiguration(given["type"], kwargs).to_domain_obj()
    except (GreatExpectationsError, TypeError) as error:
        raise ValueError(error) from error


def _resolved(value: Any, parameters: dict[str, Any]) -> Any:
    """A parameter's value, worked out here so that one which has none fails its own expectation."""
    from great_expectations.core.suite_parameters import parse_suite_parameter

    is_parameter = isinstance(value, dict) and "$PARAMETER" in value
    return parse_suite_parameter(value["$PARAMETER"], parameters) if is_parameter else value


def _as_moment(value: Any) -> Any:
    """Dates as the table holds them: at midnight. JSON has them as text, with or without a time."""
    if isinstance(value, list):
        return list(map(_as_moment, value))
    return datetime.fromisoformat(value[:10]) if isinstance(value, str) else value


def _name(suite: Suite, number: int) -> str:
    return f"{suite.file}, expectation {number + 1} ({suite.expectations[number]['type']})"


def _note(
    suite: Suite, given: dict[str, Any], result: Any, rows: pl.DataFrame, found: Findings
) -> None:
    column = given["kwargs"].get("column", given["kwargs"].get("column_A"))
    rejects = is_critical(given)
    found.results.append(
        {
            "suite": suite.file,
            "expectation": given["type"],
            "column": column,
            "success": bool(result.success),
            "unexpected_count": result.result.get("unexpected_count"),
            "action": "reject" if rejects else "warn",
        }
    )
    if result.success:
        return
    failing = rows[list(map(int, result.result.get("unexpected_index_list") or ()))]
    rule = f"{suite.file}: {given['type']}" + (f"({column})" if column else "")
    if failing.is_empty():
        seen = str(result.result.get("observed_value"))[:200]
        message = Message("It fails {rule}, with {value}.", rule=rule, value=seen)
        if rejects:
            found.refusal = found.refusal or message
        else:
            found.doubts.append(Doubt(message))
    elif rejects:
        for row in failing.iter_rows(named=True):
            message = Message(
                "It fails {rule}, with {value}.",
                rule=rule,
                value=row.get(column) if row.get(column) is not None else "-",
            )
            found.rejected.setdefault(row["row"], message)
    else:
        message = Message(
            "Rows that fail {rule}: {count}. The first is line {line}.",
            rule=rule,
            count=len(failing),
            line=failing["line"][0],
        )
        found.doubts.append(Doubt(message))
