"""Cells whose meaning is in how they are shown: codes with leading zeros, and hours as 1270:30."""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import polars as pl
from defusedxml import ElementTree

from transforms.reading.formats.sheet import STORED_NUMBER, Sheet

# A number format such as 00000 or 0000\-00, with which a code keeps its leading zeros.
PADDED = r'0(?:0|\\?[- ]|"-")*0'
ODS_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
# By row and column, both from 0. The columns count from the sheet's first one that holds anything.
Cells = dict[tuple[int, int], str]


def as_shown(value: float, number_format: str) -> str | None:
    """The cell's text, if its format makes the number a code or a count of hours."""
    if re.match(r"\[h+\]", number_format, re.IGNORECASE):
        return as_hours(24 * value)
    if value < 0 or value != int(value) or not re.fullmatch(PADDED, number_format):
        return None
    shape = re.sub(r'[\\"]', "", number_format)
    digits = str(int(value)).zfill(shape.count("0"))
    beyond = len(digits) - shape.count("0")
    return STORED_NUMBER + digits[:beyond] + shape.replace("0", "{}").format(*digits[beyond:])


def as_hours(hours: float) -> str:
    """As a CSV file of the same sheet would have it."""
    return "{}:{:02}".format(*divmod(round(60 * hours), 60))


def with_cells(sheet: Sheet, cells: Mapping[tuple[int, int], str]) -> Sheet:
    """The sheet with these cells in place of its own."""
    if not cells:
        return sheet
    rows = [record.split(sheet.separator) for record in sheet.records["record"]]
    for (row, column), text in cells.items():
        rows[row][column] = text
    records = pl.Series([sheet.separator.join(row) for row in rows])
    return replace(sheet, records=sheet.records.with_columns(record=records))


def xls_cells(data: bytes) -> dict[str, Cells]:
    """Such cells of each sheet of a binary workbook."""
    import xlrd

    try:
        book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
    except Exception:  # xlrd refuses some files that fastexcel has read; those lose only formats
        return {}
    formats = [getattr(book.format_map.get(xf.format_key), "format_str", "") for xf in book.xf_list]
    found = {}
    for sheet in book.sheets():
        filled = [
            (row, column, cell)
            for row in range(sheet.nrows)
            for column, cell in enumerate(sheet.row(row))
            if cell.ctype not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK)
        ]
        first = min((column for _, column, _ in filled), default=0)
        found[sheet.name] = {
            (row, column - first): text
            for row, column, cell in filled
            if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE)
            if (text := as_shown(cell.value, formats[cell.xf_index] or ""))
        }
    return found


def ods_cells(data: bytes) -> dict[str, Cells]:
    """The same for an OpenDocument workbook, whose extent has been checked."""
    found: dict[str, Cells] = {}
    cells: Cells = {}
    row, first = 0, 2**30
    with zipfile.ZipFile(io.BytesIO(data)) as package, package.open("content.xml") as xml:
        for _, element in ElementTree.iterparse(xml, forbid_dtd=True):
            if element.tag == f"{ODS_TABLE}table-row":
                rows = range(
                    row, row := row + int(element.get(f"{ODS_TABLE}number-rows-repeated", 1))
                )
                for columns, cell in _filled_cells(element):
                    first = min(first, columns[0])
                    if text := _ods_text(cell):
                        cells |= {(at, column): text for at in rows for column in columns}
                element.clear()
            elif element.tag == f"{ODS_TABLE}table":
                shifted = {(at, column - first): text for (at, column), text in cells.items()}
                found[element.get(f"{ODS_TABLE}name")] = shifted
                cells, row, first = {}, 0, 2**30
    return found


def _filled_cells(row: Any) -> Iterator[tuple[range, Any]]:
    column = 0
    for cell in row:
        columns = range(
            column, column := column + int(cell.get(f"{ODS_TABLE}number-columns-repeated", 1))
        )
        if cell.get(f"{_OFFICE}value-type"):
            yield columns, cell


def _ods_text(cell: Any) -> str | None:
    """OpenDocument keeps what is shown beside the value."""
    kind, shown = cell.get(f"{_OFFICE}value-type"), cell.findtext(f"{_TEXT}p") or ""
    if kind == "time" and (
        time := re.match(r"PT(\d+)H(\d+)M", cell.get(f"{_OFFICE}time-value", ""))
    ):
        return as_hours(int(time[1]) + int(time[2]) / 60)
    is_code = kind == "float" and re.fullmatch(r"0\d[\d -]*|\d+(-\d+)+", shown)
    same = is_code and int(re.sub(r"\D", "", shown)) == float(cell.get(f"{_OFFICE}value"))
    return STORED_NUMBER + shown if same else None
