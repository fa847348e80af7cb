"""One file to typed rows."""

from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

import polars as pl

from transforms.messages import Message
from transforms.reading.columns import COLUMNS, NAME_PATTERNS, REQUIRED, SOURCE_COLUMNS
from transforms.reading.refusal import FileRefused
from transforms.reading.settings import InputSettings
from transforms.reading.sheets import Sheet, read_sheets
from transforms.reading.text import fold, fold_all, fold_expr
from transforms.reading.values import parse_dates, parse_jobs, parse_numbers

HEADER_WITHIN_ROWS = 30
_EMPTY = ["", "NULL", "null", "NA", "N/A", "#N/A", "-"]


@dataclass(frozen=True)
class Export:
    name: str
    source: str
    rows: pl.DataFrame
    """The source's columns, typed, with `sheet`, `line` and `raw`; `problem_column` and
    `problem_value` name the first cell that could not be understood."""
    headers: dict[str, str]
    """The file's header for each column that it has."""


def source_of(name: str, settings: InputSettings) -> str:
    for source, patterns in {**NAME_PATTERNS, **settings.patterns}.items():
        if any(fnmatchcase(fold(name), pattern) for pattern in fold_all(patterns)):
            return source
    return "service"


def read_export(path: Path, settings: InputSettings, name: str | None = None) -> Export:
    name = name or path.name
    source = source_of(Path(name).name, settings)
    sheets = read_sheets(path)
    found = [
        table for title, rows in sheets.items() if (table := _table(title, rows, source, settings))
    ]
    if not found:
        first = next((cells for rows in sheets.values() for _, cells in rows if any(cells)), [])
        raise FileRefused(
            Message(
                "No header row names {required}; the first row has: {found}. "
                "Map your headers under [input.columns].",
                required=" and ".join(REQUIRED[source]),
                found=", ".join(first)[:300],
            )
        )
    text = pl.concat(table for table, _ in found)
    return Export(name, source, _typed(text, source, settings), found[0][1])


def _table(
    title: str | None, rows: Sheet, source: str, settings: InputSettings
) -> tuple[pl.DataFrame, dict[str, str]] | None:
    """The text under the sheet's header row, by column name."""
    columns = SOURCE_COLUMNS[source]
    pairs = [(column, column) for column in columns] + [(COLUMNS[c][1], c) for c in columns]
    own = [(header, str(c)) for c, header in settings.columns.items() if c in columns]
    for at, (_, header) in enumerate(rows[:HEADER_WITHIN_ROWS]):
        folded = fold_all(header)
        names = zip(fold_all([label for label, _ in pairs + own]), pairs + own, strict=True)
        places = {column: folded.index(label) for label, (_, column) in names if label in folded}
        if all(column in places for column in REQUIRED[source]):
            body = [(n, row) for n, row in rows[at + 1 :] if "".join(row).strip() and row != header]
            table = _text_table(title, body, places, len(header), columns)
            for wanted, values in settings.keep.items():
                if fold(wanted) in folded:
                    cells = pl.lit(_column(body, folded.index(fold(wanted))))
                    table = table.with_columns(
                        kept=pl.col("kept") & fold_expr(cells).is_in(fold_all(values))
                    )
            return table.filter("kept").drop("kept"), {c: header[p] for c, p in places.items()}
    return None


def _column(body: Sheet, place: int) -> pl.Series:
    return pl.Series([row[place] if place < len(row) else "" for _, row in body], dtype=pl.String)


def _text_table(
    title: str | None, body: Sheet, places: dict[str, int], width: int, columns: tuple[str, ...]
) -> pl.DataFrame:
    cell = pl.col(*places).str.strip_chars()
    return (
        pl.DataFrame({column: _column(body, place) for column, place in places.items()})
        .with_columns(pl.when(~cell.is_in(_EMPTY)).then(cell).name.keep())
        .with_columns(
            *(pl.lit(None, pl.String).alias(column) for column in columns if column not in places),
            sheet=pl.lit(title, pl.String),
            line=pl.Series([line for line, _ in body], dtype=pl.Int32),
            raw=pl.Series(["\t".join(row) for _, row in body], dtype=pl.String),
            # Cells too many or too few: the others may stand under the wrong headers.
            ragged=pl.Series([len(r) < width or any(r[width:]) for _, r in body], dtype=pl.Boolean),
            kept=True,
        )
        .select("sheet", "line", "raw", "ragged", "kept", *columns)
    )


def _typed(text: pl.DataFrame, source: str, settings: InputSettings) -> pl.DataFrame:
    rows = text.with_columns(
        problem_column=pl.when("ragged").then(pl.lit("the row's number of cells")),
        problem_value=pl.when("ragged").then(pl.col("raw").str.head(80)),
    )
    for column in SOURCE_COLUMNS[source]:
        kind, cells = COLUMNS[column][0], text[column]
        if kind == "text":
            continue
        if kind == "job":
            values = parse_jobs(cells)
        elif cells.null_count() == len(cells):
            values = cells.cast(pl.Float64).cast(pl.Date if kind == "date" else pl.Float64)
        elif kind == "date":
            values = parse_dates(cells, settings.date_order)
        else:
            values = parse_numbers(cells, settings.decimal_mark, thousands_likely=kind == "number")
        unread = pl.lit(values.is_null() & cells.is_not_null())
        rows = rows.with_columns(
            values.alias(column),
            problem_column=pl.coalesce("problem_column", pl.when(unread).then(pl.lit(column))),
            problem_value=pl.coalesce("problem_value", pl.when(unread).then(column)),
        )
    return rows.drop("ragged")
