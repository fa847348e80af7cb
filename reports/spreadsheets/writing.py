"""Writing tables as workbooks and CSV files in which users' text stays text."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from io import BytesIO
from typing import TYPE_CHECKING

import polars as pl

if TYPE_CHECKING:
    from xlsxwriter import Workbook

TEXT, WHOLE, DECIMAL, PERCENT, DAY = "@", "#,##0", "#,##0.0", "0%", "yyyy-mm-dd"
WIDEST = 70
MOST_LINES = 1_048_575  # Excel's limit
_EXCEL_1970 = 25_569  # Excel's number for 1 January 1970, from which Polars counts days
# A header's column or expression, and its cell format.
Cells = Mapping[str, tuple[str | pl.Expr, str]]


@dataclass(frozen=True)
class Sheet:
    name: str
    cells: pl.DataFrame
    """With the headers as its columns' names."""
    formats: Sequence[str]
    links: int | None = None
    """The column whose cells name other sheets, and lead to them."""


def sheet_of(name: str, rows: pl.DataFrame, cells: Cells) -> Sheet:
    chosen = rows.select(**{header: source for header, (source, _) in cells.items()})
    return Sheet(name, chosen, [number_format for _, number_format in cells.values()])


def as_workbook(title: str, created: date, sheets: Sequence[Sheet]) -> bytes:
    from xlsxwriter import Workbook  # only a process that runs this job pays for the import

    content = BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"title": title, "created": datetime.combine(created, time())})
        for sheet in sheets:
            _add_sheet(book, sheet)
    return content.getvalue()


def as_csv(rows: pl.DataFrame) -> bytes:
    """The rows as Excel on Windows expects a CSV file."""
    return without_formulas(rows).write_csv(line_terminator="\r\n", include_bom=True).encode()


def without_formulas(rows: pl.DataFrame) -> pl.DataFrame:
    """A text that a spreadsheet would take for a formula gets an apostrophe before it."""
    return rows.with_columns(pl.col(pl.String).str.replace(r"^(\s*[=+\-@]|[\t\r])", "'${1}"))


def _add_sheet(book: "Workbook", sheet: Sheet) -> None:
    from xlsxwriter.utility import quote_sheetname

    page, cells = book.add_worksheet(sheet.name), sheet.cells.head(MOST_LINES)
    heading = book.add_format({"bold": True, "font_color": "white", "bg_color": "#12395b"})
    for at, (values, number_format) in enumerate(zip(cells, sheet.formats, strict=True)):
        longest = 10
        if number_format == TEXT:
            values = values.cast(pl.String)
            longest = max(map(len, filter(None, values.head(1000).to_list())), default=0)
        elif number_format == DAY:
            values = values.cast(pl.Int32) + _EXCEL_1970
        style = book.add_format(
            {"num_format": number_format, "text_wrap": longest > WIDEST, "valign": "top"}
        )
        # write() would turn text that starts with "=" into a formula.
        write = page.write_string if number_format == TEXT else page.write_number
        page.write_string(0, at, values.name, heading)
        for line, value in enumerate(values.to_list(), start=1):
            if value is not None:
                write(line, at, value, style)
        page.set_column(at, at, min(max(longest, len(values.name)) + 4, WIDEST))
    if sheet.links is not None:
        for line, name in enumerate(cells.to_series(sheet.links), start=1):
            page.write_url(line, sheet.links, f"internal:{quote_sheetname(name)}!A1", string=name)
    page.freeze_panes(1, 0)
    page.autofilter(0, 0, len(cells), cells.width - 1)
