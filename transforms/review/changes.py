"""What changed since the report of an earlier month, and why."""

from datetime import date

import polars as pl

from transforms.messages import Message
from transforms.warehouse.database import Connection
from transforms.warehouse.results import Row, load


def previous_report(connection: Connection, as_of: date) -> tuple[int, date] | None:
    """The id and date of the latest good run about an earlier month."""
    found = connection.execute(
        "SELECT run_id, as_of FROM mart.runs WHERE status = 'good' AND as_of < ? "
        "ORDER BY as_of DESC, run_id DESC LIMIT 1",
        [as_of.replace(day=1)],
    ).fetchall()
    return found[0] if found else None


def changes(
    connection: Connection, previous_run: int, critical: pl.DataFrame, recommendations: list[Row]
) -> list[Row]:
    """The rows of mart.changes."""
    before = {row["part_code"]: row for row in _rows(connection, previous_run, "critical_parts")}
    after = {row["part_code"]: row for row in critical.iter_rows(named=True)}
    entered = Message("It now ranks in a survey's top list, or is pinned.")
    left = Message("It no longer ranks in any survey's top list, or is excluded.")
    rows = [
        *(
            _change(after[c], "entered", None, after[c]["rank"], entered)
            for c in after
            if c not in before
        ),
        *(
            _change(before[c], "left", before[c]["rank"], None, left)
            for c in before
            if c not in after
        ),
    ]
    advised = {
        (row["part_code"], row["segment"]): row
        for row in _rows(connection, previous_run, "recommendations")
    }
    for new in recommendations:
        old = advised.get((new["part_code"], new["segment"]))
        if old is None:
            continue
        ages = old["replace_at"], new.get("replace_at")
        if ages[0] != ages[1]:
            change = _change(after[new["part_code"]], "interval", *ages, _why_moved(old, new))
            rows.append({**change, "segment": new["segment"]})
    return rows


def _rows(connection: Connection, run_id: int, name: str) -> list[dict]:
    return load(connection, run_id, name).to_dicts()


def _why_moved(old: Row, new: Row) -> Message:
    if old["method"] and new.get("method") and old["method"] != new["method"]:
        return Message("Another method now decides.")
    if old["ratio"] and new.get("ratio") and old["ratio"] != new["ratio"]:
        return Message("The cost of a failure changed against the part's price.")
    return Message("The life model was refitted to newer data.")


def _change(part: Row, change: str, before: float | None, after: float | None, why: Message) -> Row:
    return {
        "part_code": part["part_code"],
        "part_name": part["part_name"],
        "change": change,
        "before": before and float(before),
        "after": after and float(after),
        **why.columns("reason"),
    }
