"""What was received, and which of its rows stand today."""

from transforms.reading.columns import COLUMNS
from transforms.warehouse.tables.declaration import (
    DAYS,
    FILE,
    MONEY,
    PART_CODE,
    POSITION,
    VEHICLE_ID,
    VEHICLE_TYPE,
    Column,
    Table,
    count,
    day,
    flag,
    message,
    moment,
    number,
    text,
    whole,
)

_EMPTY = "if the file does not give it"
FILE_ID = whole("file_id", "The file's number in order of arrival, as in raw.files.")
SHA256 = text("sha256", "The hash of the file's content, which is its name in the archive.")
KIND_OF_FILE = text("source", "What the file holds.", values="roadside service vehicles stock")
ROWS_FILTERED = count(
    "rows_filtered",
    "Rows left out by input.keep, which are not among the rows read.",
    null="if the file could not be read",
)
SHEET = text("sheet", "The sheet of the workbook.", null="for a file without sheets")
LINE = whole("line", "The line in the file, or the row in the sheet, from 1.")
_ROW = whole("row", "The row's place among those read from its file, from 0.")

# The columns of the exports, by name.
INPUT = {
    column.name: column
    for column in (
        text("work_order", "The work order's number.", null=_EMPTY),
        VEHICLE_ID,
        VEHICLE_TYPE,
        day("in_service_date", "When the vehicle entered service.", null=_EMPTY),
        number("vehicle_age", "The vehicle's age at the visit.", "years", null=_EMPTY),
        day("date_in", "When the vehicle came in."),
        day(
            "date_out", "When the vehicle left.", null="if the order is open or gives no such date"
        ),
        number(
            "odometer", "The odometer, in the unit of the settings.", "km or miles", null=_EMPTY
        ),
        number("engine_hours", "The engine's running total of hours.", "hours", null=_EMPTY),
        number("fuel_litres", "The running total of fuel used.", "litres", null=_EMPTY),
        text("part_code", "The part's code.", null=_EMPTY),
        text("part_name", "The part's name.", null=_EMPTY),
        text("part_group", "The group whose variants are ranked together.", null=_EMPTY),
        POSITION,
        number("quantity", "How many of the part; negative for a return.", null=_EMPTY),
        number("unit_price", "The price of one part on that day.", MONEY, null=_EMPTY),
        text(
            "job_type",
            "Why the work was done; unknown if the export's word for it cannot be understood.",
            values="failure preventive accident unknown",
        ),
        day("retired_date", "When the vehicle left the fleet.", null="if it has not"),
        number("on_hand", "Parts in stock.", null=_EMPTY),
        number("on_order", "Parts ordered and not yet delivered.", null=_EMPTY),
        number("lead_time_days", "The time from order to delivery.", DAYS, null=_EMPTY),
        text(
            "line_type",
            "Whether the line is a part, or another cost of the job.",
            null="for a line that names nothing",
            values="part labour towing other",
        ),
        text("dealer", "The dealer that did the work, or looks after the vehicle.", null=_EMPTY),
        text("customer", "The customer that runs the vehicle.", null=_EMPTY),
        text("depot", "The depot that holds the stock.", null=_EMPTY),
    )
}
SOURCE = text(
    "source",
    "The export that the line came in; a job that is in both is roadside.",
    values="roadside service",
)
# Columns that came after the first format stand last.
_ADDED = [INPUT[name] for name in ("line_type", "dealer", "customer")]
_WORK_ORDER_LINE = [
    SOURCE,
    *(INPUT[name] for name in COLUMNS["service"] if INPUT[name] not in _ADDED),
    *(FILE, LINE),
]

FILES = Table(
    "raw.files",
    "The archived files that are in force.",
    [
        whole("file_id", "The file's number in order of arrival."),
        FILE,
        SHA256,
        moment("arrived_at", "When the file was taken from the inbox, in UTC."),
        KIND_OF_FILE,
        text("read_with", "A hash of the settings, corrections and code that it was read by."),
        ROWS_FILTERED,
        *message("reason", "Why the file was refused.", null="if it was not"),
        flag("has_job_types", "Whether any line gives a job type.", null="if it could not be read"),
    ],
    key=("file_id",),
)
ROWS = Table(
    "raw.rows",
    "Every row, as received and as understood. One with a reason is in quarantine.",
    [
        FILE_ID,
        _ROW,
        SHEET,
        LINE,
        text("raw", "The row as it came, before any correction."),
        *message("reason", "Why the row was rejected.", null="if it was not"),
        Column("corrections", "INTEGER[]", "The corrections that changed it.", null="if none did"),
        *(column.or_null("if the row has no such value") for column in INPUT.values()),
    ],
    key=("file_id", "row"),
)
LINES = Table(
    "core.work_order_lines",
    "The work-order lines that stand today, without duplicates. One with no part is a reading.",
    [*_WORK_ORDER_LINE, FILE_ID, *_ADDED],
)
LINES_VIEW = Table(
    "mart.work_order_lines",
    LINES.meaning,
    [*_WORK_ORDER_LINE, *_ADDED],
    query="SELECT * EXCLUDE (file_id) FROM core.work_order_lines",
)
REGISTER = Table(
    "core.vehicles",
    "Each vehicle's entry in the latest register that lists it.",
    [*(INPUT[name] for name in list(COLUMNS["vehicles"])[:4]), FILE_ID, *_ADDED[1:]],
    key=("vehicle_id",),
)
STOCK = Table(
    "core.stock",
    "Each part's rows in the latest stock file that lists it, for each depot and superseded code.",
    [
        PART_CODE,
        *(INPUT[name] for name in ("on_hand", "on_order", "lead_time_days")),
        FILE_ID,
        INPUT["depot"],
    ],
)
DUPLICATE_ROWS = Table(
    "core.duplicate_rows",
    "The sound rows of raw.rows that another row stands for.",
    [
        FILE_ID,
        _ROW,
        text(
            "cause",
            "Whether another export of its order stands, it is the same line again, the roadside "
            "export has the job too, or a later entry in a register or stock file replaces it.",
            values="outdated repeat twin superseded",
        ),
    ],
    key=("file_id", "row"),
)
SUCCESSORS = Table(
    "core.successors",
    "The superseded part codes of corrections.toml, as they were applied to the core tables.",
    [text("part_code", "The superseded code."), text("successor", "The code that stands for it.")],
    key=("part_code",),
)

IDENTITIES = Table(
    "core.identities",
    "The names that corrections.toml joins or keeps apart, as applied to the core tables.",
    [
        text("column", "The column that the name is in."),
        text("written", "The name in the exports."),
        text("meant", "The name that stands for it.", null="if it is only kept apart"),
    ],
)
LOST_CELL = [
    SHEET,
    LINE,
    text("column", "The cell's column."),
    *message("reason", "Why the cell was left out."),
]
EXPECTATION_RESULT = [
    text("suite", "The suite's file in the workspace, or built-in."),
    text("expectation", "The type of the expectation, as Great Expectations names it."),
    text("column", "The column that it is about; row is the whole row.", null="if there is none"),
    flag("success", "Whether the file met it."),
    count("unexpected_count", "The rows that fail it.", null="if it is about the file as a whole"),
    text(
        "action",
        "Whether failing it costs the row or the file, costs the cell, or only warns.",
        values="reject blank warn",
    ),
]
_REMARKS = (
    Table("raw.lost_cells", "The bad cells of rows that were loaded.", [FILE_ID, *LOST_CELL]),
    Table(
        "raw.expectation_results", "How each file was validated.", [FILE_ID, *EXPECTATION_RESULT]
    ),
    Table(
        "raw.doubts",
        "What was left out of each file, or may have been misread.",
        [
            FILE_ID,
            count("rows", "The rows of data that it may have cost."),
            *message("message", "What it is, and what would mend it."),
        ],
    ),
    Table(
        "raw.conventions",
        "What the files of one system should agree on.",
        [
            FILE_ID,
            text(
                "topic",
                "What is compared.",
                values="date_order_shown date_order_assumed vehicle_key",
            ),
            text("convention", "How the file has it."),
        ],
    ),
)

TABLES = (
    *(FILES, ROWS, *_REMARKS),
    *(LINES, LINES_VIEW, REGISTER, STOCK, DUPLICATE_ROWS, SUCCESSORS, IDENTITIES),
)
