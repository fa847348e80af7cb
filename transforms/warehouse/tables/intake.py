"""A run's account of the files and their rows."""

from transforms.warehouse.tables.declaration import (
    FILE,
    Result,
    count,
    day,
    flag,
    message,
    number,
    text,
    whole,
)
from transforms.warehouse.tables.received import (
    EXPECTATION_RESULT,
    KIND_OF_FILE,
    LINE,
    LOST_CELL,
    ROWS_FILTERED,
    SHA256,
    SHEET,
    SOURCE,
)

INTAKE = Result(
    "intake",
    "One row for each file received. Its rows read are those loaded, duplicate and rejected.",
    [
        FILE,
        SHA256,
        KIND_OF_FILE.or_null("for a withdrawn file"),
        text("status", "What became of the file.", values="loaded duplicate refused withdrawn"),
        count("rows_read", "The rows of data in the file."),
        count("rows_loaded", "Its rows that stand in the core tables."),
        count("rows_duplicate", "Its rows that another row stands for."),
        count("rows_rejected", "Its rows that are in quarantine."),
        ROWS_FILTERED,
        *message("reason", "Why the file was refused or withdrawn.", null="if it was neither"),
    ],
)
REJECTED_ROWS = Result(
    "rejected_rows",
    "The rows in quarantine.",
    [FILE, SHEET, LINE, *message("reason", "Why the row was rejected.")],
    detailed=True,
)
CORRECTIONS = Result(
    "corrections",
    "What each entry of corrections.toml did.",
    [
        whole("correction", "Its place in corrections.toml, from 1."),
        text("reason", "The reason that was written there."),
        count("rows_changed", "The rows that it changed or dropped, copies of a row included."),
    ],
    key=("correction",),
)
MONTHS = Result(
    "months",
    "The size of each export in each month, from its first to that of the as-of date.",
    [
        SOURCE,
        day("month", "The first day of the month."),
        count("lines", "The export's lines in the month."),
        number("usual_lines", "The median of the six nearest months that have any."),
        text(
            "finding",
            "What is odd about the month.",
            null="if nothing is",
            values="missing small large",
        ),
        flag("late", "Whether it is one of the last few months, and its export has not come yet."),
    ],
    key=("source", "month"),
)

LOST_CELLS = Result(
    "lost_cells",
    "The cells that were left out of rows which are otherwise loaded.",
    [FILE, *LOST_CELL],
    detailed=True,
)
EXPECTATION_RESULTS = Result(
    "expectation_results",
    "How each file fared under each expectation, built-in or the workspace's own.",
    [FILE, *EXPECTATION_RESULT],
    detailed=True,
)

TABLES = (INTAKE, REJECTED_ROWS, LOST_CELLS, EXPECTATION_RESULTS, CORRECTIONS, MONTHS)
