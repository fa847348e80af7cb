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
from transforms.warehouse.tables.figures import FIGURE_KINDS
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
        text(
            "values_hash",
            "Changes if the same file gives other values, as under other [input] settings.",
            null="for a file with no rows, or a withdrawn one",
        ),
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

_NO_LAPSE = "unless its kind is dealer or period"
EXPORT_CHANGES = Result(
    "export_changes",
    "Where an export differs from what its source has sent before.",
    [
        text("change_id", "The same in every run that finds this change."),
        text(
            "kind",
            "What has changed, or the kind of a figure in mart.questioned_figures.",
            values=f"column words meter part_code vehicle dealer period {' '.join(FIGURE_KINDS)}",
        ),
        text("file", "The first file that shows it."),
        text(
            "subject",
            "The new header, word, code or vehicle; a questioned figure's part, order or vehicle; "
            "the dealer or month that lacks orders; or else the column.",
        ),
        flag("holds_report", "Whether it would make the report false, and so holds its mail."),
        text("remedy", "The lines to paste or, where none are known, what to do."),
        text(
            "remedy_file",
            "Where to paste them.",
            null="if the remedy is no lines",
            values="fleetcare.toml corrections.toml",
        ),
        flag("accepted", "Whether `fleetcare accept` has been run on it."),
        text(
            "effect",
            "What the analysis does about it: leaves out the file's rows, or one column's cells, "
            "or the advice on the part; takes the usual price; joins the two part codes; or takes "
            "a stand-in for another figure. Orders that have not come leave their vehicles "
            "unwatched, as does a dealer's own file that is awaited.",
            null="if it does nothing",
            values="rows cells part price joined figure unwatched awaited",
        ),
        KIND_OF_FILE,
        whole("files", "How many files show it."),
        *message("message", "What was seen."),
        day("first_day", "The first day that lacks orders.", null=_NO_LAPSE),
        day("last_day", "The last one.", null=_NO_LAPSE),
    ],
    key=("change_id",),
)

TABLES = (
    INTAKE,
    EXPORT_CHANGES,
    REJECTED_ROWS,
    LOST_CELLS,
    EXPECTATION_RESULTS,
    CORRECTIONS,
    MONTHS,
)
