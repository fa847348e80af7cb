"""What reading left out or doubted, as notices for operations and, if it is much, management."""

from collections.abc import Collection

import polars as pl

from transforms.base.messages import Message, notice, stored_message
from transforms.warehouse.database import Connection
from transforms.warehouse.results import Results, Row

# Losing this share of the lines can move a part's life by as much, and so its interval.
MATERIAL_SHARE = 0.02
# The weight of a lost cell that decides nothing, such as a price or a meter reading, against
# that of a lost line. Those cells are pooled or interpolated, so five do the harm of one line.
_LESSER_CELL = 0.2
_DECIDING_CELLS = ["job_type", "part_code", "part_name", "line_type"]
_OF_FILES = "JOIN raw.files USING (file_id) WHERE file_id NOT IN $later::INTEGER[]"
_CELLS = f"""
SELECT file, sheet, line, "column", cells.reason, cells.template, cells.details
FROM raw.lost_cells AS cells {_OF_FILES} AND files.reason IS NULL ORDER BY file, file_id, line, 4
"""
_DOUBTS = f"""
SELECT file, "rows", message, doubts.template, doubts.details
FROM raw.doubts {_OF_FILES} AND reason IS NULL ORDER BY file, file_id, message
"""
_RESULTS = f"""
SELECT file, suite, expectation, "column", success, unexpected_count, action
FROM raw.expectation_results {_OF_FILES} ORDER BY file, file_id, suite, "column", expectation
"""
_CONVENTIONS = f"""
SELECT source, topic, convention, min(file) AS file FROM raw.conventions {_OF_FILES}
    AND reason IS NULL GROUP BY ALL ORDER BY ALL
"""


def reading_losses(
    connection: Connection,
    intake: pl.DataFrame,
    rejected: pl.DataFrame,
    later_files: Collection[int],
) -> Results:
    """mart.lost_cells, mart.expectation_results, and the notices about reading."""
    cells, doubts, results, conventions = (
        connection.sql(query, params={"later": list(later_files)}).pl()
        for query in (_CELLS, _DOUBTS, _RESULTS, _CONVENTIONS)
    )
    faulty = rejected.filter(~pl.col("template").str.starts_with("Dropped by a correction"))
    faulty = faulty.join(intake.filter(status="refused"), "file", "anti", maintain_order="left")
    messages = [*_doubts(doubts), *_lost_cells(cells), *_disagreements(conventions)]
    notices = [notice("input", "warning", message) for message in messages]
    if faulty.height:
        first = faulty.row(0, named=True)
        message = Message(
            "Rows rejected: {count}. The first is in {file}, line {line}: {cause}",
            count=len(faulty),
            file=first["file"],
            line=first["line"],
            cause=stored_message(first),
        )
        notices.append(notice("input", "info", message))
    weights = pl.when(pl.col("column").is_in(_DECIDING_CELLS)).then(1).otherwise(_LESSER_CELL)
    per_line = cells.group_by("file", "sheet", "line").agg(weight=weights.max())
    unread = float(doubts["rows"].sum())
    lost = len(faulty) + float(per_line["weight"].sum()) + unread
    share = lost / max(float(intake["rows_read"].sum()) + unread, 1)
    if share >= MATERIAL_SHARE:
        message = Message(
            "About {percent}% of the exports' content could not be used, which is enough to move "
            "the advice. Data quality says what, and how to mend it.",
            percent=min(round(100 * share), 100),
        )
        notices.append(notice("records", "warning", message))
    return {"lost_cells": cells, "expectation_results": results, "notices": notices}


def is_for_operations(notice: Row) -> bool:
    """Whether a notice is about reading a file, which a setting or a new export would mend."""
    return bool(notice["template"].startswith(("{file}", "{plates}", "Cells of", "Rows rejected")))


def _doubts(doubts: pl.DataFrame) -> list[Message]:
    """Each doubt once, since every month's file from one system raises the same."""
    messages = []
    for same in doubts.partition_by("message", maintain_order=True):
        first, others = same.row(0, named=True), same["file"].n_unique() - 1
        file: object = first["file"]
        if others:
            file = Message("{names} and {count} more", names=file, count=others)
        messages.append(Message("{file}: {cause}", file=file, cause=stored_message(first)))
    return messages


def _lost_cells(cells: pl.DataFrame) -> list[Message]:
    return [
        Message(
            "Cells of {column} that are left out: {count}. The first is in {file}, line {line}: "
            "{cause}",
            column=same["column"][0],
            count=len(same),
            file=same["file"][0],
            line=same["line"][0],
            cause=stored_message(same.row(0, named=True)),
        )
        for same in cells.partition_by("column", "template", maintain_order=True)
    ]


def _disagreements(conventions: pl.DataFrame) -> list[Message]:
    assumed, shown = (conventions.filter(topic=f"date_order_{how}") for how in ("assumed", "shown"))
    pairs = assumed.join(shown, "source", maintain_order="left")
    messages = [
        Message(
            "{file} does not show whether its dates are day first, and is read unlike {other}, "
            "which does. Set its date_order in [[input.files]].",
            file=row["file"],
            other=row["file_right"],
        )
        for row in pairs.filter(pl.col("convention") != pl.col("convention_right")).to_dicts()
    ]
    keys = dict(conventions.filter(topic="vehicle_key").select("convention", "file").rows())
    if len(keys) > 1:
        messages.append(
            Message(
                "{plates} names vehicles by plate, and {chassis} by chassis number. They count as "
                "different vehicles unless corrections.toml ties them under [same_vehicle].",
                plates=keys["plate"],
                chassis=keys["chassis"],
            )
        )
    return messages
