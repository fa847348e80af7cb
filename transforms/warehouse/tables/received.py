"""What was received, and which of its rows stand today."""

from transforms.reading.columns import COMPARED_WORDS
from transforms.reading.inputs import INPUTS, Source
from transforms.warehouse.tables.declaration import (
    FILE,
    MONEY,
    PART_CODE,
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
_NO_DAYS = (
    "for a register or stock file, and for one that covers no day alone or is in core.unwatched"
)
_ROW = whole("row", "The row's place among those read from its file, from 0.")

# The columns of the exports, by name.
INPUT = {
    column.name: Column(
        column.name,
        {"date": "DATE", "number": "DOUBLE"}.get(column.kind, "VARCHAR"),
        column.meaning,
        column.unit,
        column.null,
        tuple(column.values.split()),
    )
    for column in INPUTS
    if column.format
}


def _stored(source: Source, *, added: bool) -> list[Column]:
    """The source's columns of the first format, or those that came later and so stand last."""
    own = (column for column in INPUTS if column.format and source in column.sources)
    return [INPUT[column.name] for column in own if (column.format != 1) == added]


SOURCE = text(
    "source",
    "The export that the line came in; a job that is in both is roadside.",
    values="roadside service",
)
ADDED_COLUMNS = _stored("service", added=True)
_WORK_ORDER_LINE = [SOURCE, *_stored("service", added=False), FILE, LINE]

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
    [*_WORK_ORDER_LINE, FILE_ID, *ADDED_COLUMNS],
)
LINES_VIEW = Table(
    "mart.work_order_lines",
    LINES.meaning,
    [*_WORK_ORDER_LINE, *ADDED_COLUMNS],
    query="SELECT * EXCLUDE (file_id) FROM core.work_order_lines",
)
REGISTER = Table(
    "core.vehicles",
    "Each vehicle's entry in the latest register that lists it.",
    [*_stored("vehicles", added=False), FILE_ID, *_stored("vehicles", added=True)],
    key=("vehicle_id",),
)
STOCK = Table(
    "core.stock",
    "Each part's rows in the latest stock file that lists it, for each depot and superseded code.",
    [PART_CODE, *_stored("stock", added=False)[1:], FILE_ID, *_stored("stock", added=True)],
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
    "The superseded part codes, of corrections.toml or found, as applied to the core tables.",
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
    Table(
        "raw.headers",
        "Each file's columns, used or not, as its first 100 rows show them.",
        [
            FILE_ID,
            whole("position", "The column's place in the file, from 0."),
            text("header", "Its header, as written."),
            text("column", "The input column that it is read as.", null="if it is not used"),
            text(
                "looks", "What most cells are.", null="if all are empty", values="date number text"
            ),
            number("median", "The median size of its numbers.", null="if it has none"),
            Column("words", "VARCHAR[]", "Up to 50 of its values, without case or accents."),
        ],
    ),
    Table(
        "raw.words",
        "The 50 commonest words in each file's columns of job type and status.",
        [
            FILE_ID,
            text("column", "The word's column.", values=" ".join(COMPARED_WORDS)),
            text("word", "The word, as written."),
            text("meaning", "What it is read as.", null="if it is not understood"),
            flag("is_certain", "Whether it is our own word for that, or one in the settings."),
            count("rows", "The rows that have it."),
            text("parts", "The 20 commonest parts on those rows with their counts, as JSON."),
        ],
    ),
)
DOUBTED_FILES = Table(
    "core.doubted_files",
    "What the analysis sets aside of each file, until the change in it is mended or accepted.",
    [
        FILE_ID,
        KIND_OF_FILE,
        text("column", "The column whose cells are set aside.", null="if all its rows are"),
        day("first_day", "The first day that no earlier file covers.", null=_NO_DAYS),
        day("last_day", "The file's last day.", null=_NO_DAYS),
    ],
)
UNWATCHED = Table(
    "core.unwatched",
    "Whose work cannot be seen and when, since orders have not come or a dealer's are set aside.",
    [
        SOURCE,
        day("first_day", "The first day without them."),
        day("last_day", "The last one."),
        number("share", "Their share of the export's usual orders."),
        Column(
            "vehicles", "VARCHAR[]", "The vehicles whose work it is.", null="if it is anybody's"
        ),
    ],
)
DOUBTED_PARTS = Table(
    "core.doubted_parts",
    "The part codes that get no advice, until it is known whether one succeeds another.",
    [PART_CODE],
    key=("part_code",),
)
DOUBTED_PRICES = Table(
    "core.doubted_prices",
    "The parts' prices among core.questioned_cells that another price stands in for.",
    [
        text("part", "The line's part code, or else its part name."),
        *(INPUT[name].or_null("") for name in ("vehicle_id", "date_in", "unit_price")),
        number("usual_price", "The part's price at that time, which stands in.", MONEY),
    ],
    key=("part", "vehicle_id", "date_in", "unit_price"),
)

TABLES = (
    *(FILES, ROWS, *_REMARKS),
    *(LINES, LINES_VIEW, REGISTER, STOCK, DUPLICATE_ROWS, SUCCESSORS, IDENTITIES),
    *(DOUBTED_FILES, UNWATCHED, DOUBTED_PARTS, DOUBTED_PRICES),
)
