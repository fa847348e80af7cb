"""The figures that cannot be true, as changes that operations can accept or correct."""

from collections.abc import Collection, Iterator
from datetime import date

from transforms.export_changes.change import Change, Remedy, correction, toml
from transforms.figures.questions import Question, question_figures
from transforms.warehouse.database import Connection
from transforms.warehouse.results import Row, insert_rows

# Queries that were written for version 0.3 read the prices here.
_DOUBTED_PRICES = """
INSERT INTO core.doubted_prices
SELECT DISTINCT part, vehicle_id, date_in, given::DOUBLE, stands_in::DOUBLE
FROM core.questioned_cells
WHERE kind = 'price' AND NOT accepted AND stands_in IS NOT NULL AND part IS NOT NULL
"""


def figure_changes(
    connection: Connection, lines: str, last_day: date, accepted: Collection[str]
) -> list[Change]:
    """Check the figures and fill core.questioned_cells. `lines` is SQL for the lines to look at.

    The changes come with the most money at stake first.
    """
    questions = question_figures(
        connection, lines, last_day, lambda question: _change(question).id in accepted
    )
    found = [(question, _change(question)) for question in sorted(questions, key=_urgency)]
    cells = [row for pair in found for row in _cells(*pair, accepted=pair[1].id in accepted)]
    insert_rows(connection, "core.questioned_cells", cells)
    connection.execute(_DOUBTED_PRICES)
    return [change for question, change in found if question.rows[0].get("stands", True)]


def _urgency(question: Question) -> tuple[float, int, str]:
    return -(question.found.get("at_stake") or 0), -question.rows[0]["row"], question.check.column


def _change(question: Question) -> Change:
    """Its id leaves the file out, so that what is accepted stays so in later files."""
    check, first, given = question.check, question.rows[0], question.found["given"]
    day = None if check.kind == "age" else first.get("date_in")
    return Change(
        check.kind,
        question.subject,
        first["file"],
        first["source"],
        question.message,
        _remedy(question),
        effect="price" if check.kind == "price" else "figure",
        column=None if check.kind == "price" else check.column,
        identity=(first.get("vehicle_id"), day, given),
    )


def _remedy(question: Question) -> Remedy:
    check, first, found = question.check, question.rows[0], question.found
    if check.scope != "lines":
        where = {"part_code" if check.scope == "stock" else "vehicle_id": first["written"]}
    elif first["number"] and check.kind != "age":
        where = {"work_order": first["number"]}
    else:
        where = {"vehicle_id": first["vehicle_id"]}
    if len({row.get("date_in") for row in question.rows}) == 1 and check.scope == "lines":
        where["date_in"] = first["date_in"]
    # A correction sees codes from before any successor, so a part is named only where it must be.
    if found.get("shared") and first["code"] != first["part_name"]:
        where["part_code"] = first["code"]
    right = "" if found["stands_in"] is None else found["stands_in"]
    return correction(
        "[[correction]]",
        f"reason = {toml(f'A wrong {check.column}')}",
        f"where = {toml(where | {check.column: found['given']})}",
        f"set = {toml({check.column: right})}",
    )


def _cells(question: Question, change: Change, *, accepted: bool) -> Iterator[Row]:
    found = question.found
    figure = {
        "change_id": change.id,
        "kind": change.kind,
        "subject": change.subject,
        "scope": question.check.scope,
        "column": question.check.column,
        "given": _as_text(found["given"]),
        "stands_in": _as_text(found["stands_in"]),
        "at_stake": found.get("at_stake") and round(found["at_stake"], 2),
        "accepted": accepted,
        **change.message.columns(),
    }
    for row in question.rows:
        place = {
            name: row.get(name) for name in ("file_id", "file", "line", "vehicle_id", "date_in")
        }
        yield figure | place | {"work_order": row.get("number"), "part": row.get("code")}


def _as_text(value: object) -> str | None:
    return None if value is None else str(value).removesuffix(".0")
