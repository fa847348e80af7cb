"""One file to typed rows, with an account of how it was understood."""

import re
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

import polars as pl

from transforms.reading.columns import COLUMNS, Kind, Source
from transforms.reading.dates import parse_dates
from transforms.reading.evidence import Parsed
from transforms.reading.formats import open_sheets
from transforms.reading.headers import Headers, header_key
from transforms.reading.limits import FileRefused
from transforms.reading.numbers import parse_numbers
from transforms.reading.settings import InputSettings
from transforms.reading.sheet import STORED_NUMBER, Sheet
from transforms.reading.tables import Table, find_table
from transforms.reading.text import fold
from transforms.reading.words import parse_job_types, parse_text

__all__ = ["Export", "FileRefused", "read_export", "source_of"]

# The `problem_column` of a row that has too many or too few cells.
_WHOLE_ROW = "row"
PLANNED_WORDS = frozenset(
    [
        "planned",
        "preventive",
        "preventative",
        "scheduled",
        "periodic",
        "routine",
        "planli",
        "periyodik",
        "onleyici",
        "koruyucu",
    ]
)
_TYPES = {"text": pl.String, "job": pl.String, "date": pl.Date, "number": pl.Float64}


@dataclass(frozen=True)
class Export:
    source: Source
    rows: pl.DataFrame
    """`sheet`, `line`, every canonical column of the source, `raw`, and for cells that could not be
    read: their `problem_columns`, and the first one's `problem_column` and `problem_value`."""
    rows_filtered: int
    """Left out by input.keep, and not in `rows`."""
    understood: dict[str, str]
    has_job_types: bool = True
    """Whether any line says why its work was done."""


def is_planned_work(name: str) -> bool:
    """Whether a file's name says that it holds planned work, as planned_2025-01.csv does."""
    return not PLANNED_WORDS.isdisjoint(re.findall("[a-z]+", fold(Path(name).stem)))


def source_of(name: str, settings: InputSettings) -> Source:
    patterns: dict[Source, list[str]] = {
        "vehicles": settings.vehicles_files,
        "stock": settings.stock_files,
        "roadside": settings.roadside_files,
    }
    file_name = fold(Path(name).name)
    for source, wanted in patterns.items():
        if any(fnmatchcase(file_name, fold(pattern)) for pattern in wanted):
            return source
    return "service"


def read_export(path: Path, settings: InputSettings, name: str | None = None) -> Export:
    """Read a file, known by `name` if it is stored under another. Raises FileRefused."""
    name = name or path.name
    source = source_of(name, settings)
    headers = Headers(source, settings)
    sheets, file_format = open_sheets(path, headers.count, settings.encoding)
    tables: list[Table] = []
    for sheet in sheets:
        sheet.check_limits()
        if table := find_table(sheet, headers, settings, tables[-1] if tables else None):
            tables.append(table)
    if not tables:
        raise headers.refusal([row for sheet in sheets for row in sheet.head()])
    cells = pl.concat([table.cells for table in tables], how="diagonal")
    kinds = {column: kind for column, kind in COLUMNS[source].items() if column in cells.columns}
    parsed = _parse(cells, kinds, tables[0], settings)
    understood = {
        "format": file_format,
        **_describe_layout(sheets, tables),
        **_describe_columns(tables, parsed),
        **_describe_leftovers(tables, headers, settings),
    }
    filtered = sum(table.rows_filtered for table in tables)
    rows, marked = (
        _rows(cells, parsed, source),
        "job_type" in kinds and cells["job_type"].count() > 0,
    )
    if source == "service" and not marked:
        job = "preventive" if is_planned_work(name) else "failure"
        rows = rows.with_columns(job_type=pl.lit(job))
        understood["job_type"] = f"not given, so every line is taken as {job}"
    return Export(source, rows, filtered, understood, marked)


def _parse(
    cells: pl.DataFrame, kinds: dict[str, Kind], first: Table, settings: InputSettings
) -> dict[str, Parsed]:
    def of_kind(kind: Kind) -> list[str]:
        return [column for column in kinds if kinds[column] == kind]

    sound = cells
    if cells["misshapen"].any():
        # Cells out of place are no evidence of a column's convention.
        measured = pl.col(of_kind("date") + of_kind("number"))
        sound = cells.with_columns(pl.when(~pl.col("misshapen")).then(measured))
    dates, numbers = (sound[["line", *of_kind(kind)]] for kind in ("date", "number"))
    turkish = any(header_key(cell) in ("sasino", "parcakodu") for cell in first.header)
    parsed = {
        **parse_text(cells[of_kind("text")]),
        **parse_dates(dates, settings.date_order, epoch_1904=first.sheet.epoch_1904),
        **parse_numbers(numbers, settings.decimal, turkish=turkish),
        **{name: parse_job_types(cells[name], settings.job_types) for name in of_kind("job")},
    }
    return {column: parsed[column] for column in kinds}


def _rows(cells: pl.DataFrame, parsed: dict[str, Parsed], source: Source) -> pl.DataFrame:
    values = [
        parsed[column].values.alias(column)
        if column in parsed
        else pl.lit("failure" if kind == "job" else None, _TYPES[kind]).alias(column)
        for column, kind in COLUMNS[source].items()
    ]
    problems = [(cells["misshapen"], _WHOLE_ROW, "raw")] + [
        (one.unreadable, column, column) for column, one in parsed.items() if one.unreadable.any()
    ]
    names = [pl.when(bad).then(pl.lit(name)) for bad, name, _ in problems]
    every = pl.concat_str(names, separator=" ", ignore_nulls=True)
    return cells.select(
        "sheet",
        "line",
        *values,
        "raw",
        problem_columns=pl.when(every != "").then(every),
        problem_column=pl.coalesce(names),
        problem_value=pl.coalesce(
            pl.when(bad).then(pl.col(text)) for bad, _, text in problems
        ).str.strip_prefix(STORED_NUMBER),
    )


def _describe_layout(sheets: list[Sheet], tables: list[Table]) -> dict[str, str]:
    described = {}
    by_name = {table.sheet.name: table for table in tables}
    for sheet in sheets:
        table = by_name.get(sheet.name)
        if table is None:
            text = "skipped: it lacks the required headers"
        elif table.header_line is None:
            text = "continues the sheet before it"
        else:
            text = f"header on line {table.header_line}"
        if table and table.skipped_lines:
            lines = ", ".join(map(str, table.skipped_lines[:20]))
            text += f"; totals or repeated headers skipped on line {lines}"
        described["layout" if sheet.name is None else f"sheet {sheet.name}"] = text
    return described


def _describe_columns(tables: list[Table], parsed: dict[str, Parsed]) -> dict[str, str]:
    described = {}
    for column, one in parsed.items():
        table = next(table for table in tables if column in table.positions)
        header = table.header[table.positions[column]].strip()
        described[column] = f'"{header}"' + (f", {one.convention}" if one.convention else "")
    return described


def _describe_leftovers(
    tables: list[Table], headers: Headers, settings: InputSettings
) -> dict[str, str]:
    present = {header_key(cell) for table in tables for cell in table.header}
    absent = [name for name in settings.keep if header_key(name) not in present]
    described = {
        "unused headers": ", ".join(headers.unknown(tables[0].header)),
        "perhaps, in [input.columns]": headers.suggest(tables[0].header),
        "input.keep headers not in this file": ", ".join(absent),
    }
    return {topic: text for topic, text in described.items() if text}
