"""Running a workspace's own suites on one file's rows, as they will be loaded."""

from collections.abc import Sequence
from typing import Any

import polars as pl

from transforms.errors import UsageError
from transforms.intake.checker import Checker, error_of
from transforms.intake.findings import Findings
from transforms.intake.suites import Suite
from transforms.messages import Message
from transforms.reading.account import Doubt
from transforms.reading.columns import COLUMNS, KINDS
from transforms.reading.export import Export

_BOUNDS = ("min_value", "max_value")


def apply_suites(
    export: Export, found: Findings, suites: Sequence[Suite], checker: Checker
) -> None:
    """Add to `found`. A critical expectation rejects the rows that fail it, or else the file."""
    sound = export.rows.with_row_index("row").filter(~pl.col("row").is_in(list(found.rejected)))
    suites = [suite for suite in suites if export.source in suite.sources]
    if not suites or sound.is_empty():
        return
    table = sound.select(*COLUMNS[export.source]).to_arrow().to_pandas(date_as_object=True)
    for suite in suites:
        expectations = [_build(suite, number, checker) for number in range(len(suite.expectations))]
        for number, result in checker.run(expectations, table):
            if cause := error_of(result):
                raise UsageError(f"{_name(suite, number)} cannot be run: {cause}")
            _note(suite, suite.expectations[number], result, sound, found)


def _build(suite: Suite, number: int, checker: Checker) -> Any:
    from great_expectations.exceptions import GreatExpectationsError
    from great_expectations.expectations.expectation_configuration import ExpectationConfiguration

    given = suite.expectations[number]
    kwargs = dict(given["kwargs"])
    if KINDS.get(kwargs.get("column", "")) == "date":  # a day may be written with a time
        kwargs |= {key: kwargs[key][:10] for key in _BOUNDS if isinstance(kwargs.get(key), str)}
    try:
        return ExpectationConfiguration(given["type"], kwargs).to_domain_obj()
    except (GreatExpectationsError, ValueError, TypeError) as error:
        raise UsageError(f"{_name(suite, number)}: {' '.join(str(error).split())}") from error


def _name(suite: Suite, number: int) -> str:
    return f"{suite.file}, expectation {number + 1} ({suite.expectations[number]['type']})"


def _note(
    suite: Suite, given: dict[str, Any], result: Any, rows: pl.DataFrame, found: Findings
) -> None:
    column = given["kwargs"].get("column", given["kwargs"].get("column_A"))
    rejects = str(given.get("severity") or "critical").lower() == "critical"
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
