"""XLSX, XLS and ODS."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from xml.etree.ElementTree import ParseError

import fastexcel
import polars as pl
from defusedxml import ElementTree

from transforms.base.messages import Message
from transforms.reading.formats import limits
from transforms.reading.formats.sheet import (
    MERGED,
    STORED_NUMBER,
    UNIT_SEPARATOR,
    Sheet,
    numbered,
    sheet_of,
)
from transforms.reading.formats.shown import ODS_TABLE as _ODS
from transforms.reading.formats.shown import ods_cells, with_cells, xls_cells

XLSX_MAGIC = b"PK\x03\x04"
XLS_MAGIC = b"\xd0\xcf\x11\xe0"
_XLS_1904_RECORD = b"\x22\x00\x02\x00\x01\x00"
_XLS_FIRST_FONT_RECORD = re.compile(rb"\x31\x00[\x10-\x60]\x00")
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d+)"[^>/]*>')
_MERGE = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]{1,3})(\d+):[A-Z]{1,3}(\d+)"')
# A formula whose result was not saved. One of type str is left out: its result may be empty text.
_BARE_FORMULA = re.compile(
    rb'<c r="([A-Z]{1,3})(\d+)"(?:(?!t="str")[^>])*>'
    rb"<f[^>]*?(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>"
)
# A format that pads a code with zeros, or shows a count of hours.
_TELLING_FORMAT = re.compile(rb'formatCode="(0(?:0|\\?[- ]|&quot;-&quot;)*0"|\[[hH])|numFmtId="46"')
_DAMAGE = (zipfile.BadZipFile, zlib.error, KeyError, RuntimeError, ValueError, ParseError)


@dataclass
class _Survey:
    """What a scan of a sheet's XML shows. Rows count from 1, and columns from 0."""

    needs_care: bool = False
    merged: set[tuple[int, int, int]] = field(default_factory=set)
    """Each merged cell's column, first row and last row."""
    bare_formulas: set[tuple[int, int]] = field(default_factory=set)


def read_workbook(data: bytes) -> list[Sheet]:
    try:
        epoch_1904, surveys = _inspect(data) if data[:2] == b"PK" else (_xls_is_1904(data), {})
        workbook = fastexcel.read_excel(data)
        shown = {} if surveys else ods_cells(data) if data[:2] == b"PK" else xls_cells(data)
        sheets = (
            with_cells(
                _sheet(data, workbook, name, surveys.get(name, _Survey())), shown.get(name, {})
            )
            for name in workbook.sheet_names
        )
        return [replace(sheet, epoch_1904=epoch_1904) for sheet in sheets]
    except (fastexcel.FastExcelError, *_DAMAGE) as error:
        raise limits.FileRefused(
            Message("The workbook is damaged, only partly copied, or protected by a password.")
        ) from error


def _sheet(data: bytes, workbook: fastexcel.ExcelReader, name: str, survey: _Survey) -> Sheet:
    if not survey.needs_care:
        return _read_quickly(workbook, name)
    from transforms.reading.formats.xlsx_cells import cell_rows  # slow to import, and seldom needed

    rows = list(cell_rows(data, name))
    for column, first, last in survey.merged:
        for row in rows[first:last]:
            row += [""] * (column + 1 - len(row))
            row[column] = MERGED
    return replace(
        sheet_of(name, rows, hidden=name in _hidden_sheets(data)),
        bare_formulas=tuple(sorted(survey.bare_formulas)),
    )


def _read_quickly(workbook: fastexcel.ExcelReader, name: str) -> Sheet:
    sheet = workbook.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
    if not sheet.width or not sheet.height:
        return sheet_of(name, [])
    limits.check_shape(columns=sheet.width)
    text = sheet.to_polars()
    # Read as booleans, only stored numbers have a value: this tells 1.450 from the text "1.450".
    stored = workbook.load_sheet(name, header_row=None, skip_rows=0, dtypes="boolean").to_polars()
    cells = [
        pl.when(stored[column].is_not_null())
        .then(STORED_NUMBER + pl.col(column))
        .otherwise(pl.col(column))
        .fill_null("")
        for column in text.columns
    ]
    records = text.select(pl.concat_str(cells, separator=UNIT_SEPARATOR)).to_series()
    return Sheet(name, numbered(records), hidden=sheet.visible != "visible")


def _inspect(data: bytes) -> tuple[bool, dict[str, _Survey]]:
    """Check the limits before anything is unpacked whole. True if days count from 1904."""
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        limits.check_unpacked_size(sum(member.file_size for member in package.infolist()))
        if "content.xml" in package.namelist():
            _check_ods_extent(package)
            return False, {}
        by_file = {
            name: _survey(package, name)
            for name in package.namelist()
            if name.startswith("xl/worksheets/") and name.endswith(".xml")
        }
        book = package.read("xl/workbook.xml")
        # The quick reader loses this flag where Excel has written a second <workbookPr>.
        is_1904 = bool(re.search(rb"""date1904=["'](1|true)["']""", book))
        styles = _chunks(package, "xl/styles.xml") if "xl/styles.xml" in package.namelist() else ()
        if is_1904 or any(map(_TELLING_FORMAT.search, styles)):
            by_file = {name: replace(own, needs_care=True) for name, own in by_file.items()}
        links = ElementTree.fromstring(package.read("xl/_rels/workbook.xml.rels"))
    files = {link.get("Id"): link.get("Target").rpartition("worksheets/")[2] for link in links}
    surveys = {
        sheet.get("name"): by_file.get(f"xl/worksheets/{files.get(value)}", _Survey())
        for sheet in ElementTree.fromstring(book).iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id")
    }
    return is_1904, surveys


def _hidden_sheets(data: bytes) -> set[str]:
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        sheets = ElementTree.fromstring(package.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    return {sheet.get("name") for sheet in sheets if sheet.get("state", "visible") != "visible"}


def _chunks(package: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """The file in pieces that overlap, so that no tag is only ever seen in half."""
    tail = b""
    with package.open(name) as xml:
        while chunk := xml.read(limits.MEGABYTE):
            yield tail + chunk
            tail = chunk[-2000:]


def _survey(package: zipfile.ZipFile, name: str) -> _Survey:
    rows = columns = 0
    found = _Survey()
    for chunk in _chunks(package, name):
        if cells := _FILLED_CELL.findall(chunk):
            rows = max(rows, int(cells[-1][1]))
            columns = max(columns, *map(_column_number, {cell[0] for cell in cells}))
            limits.check_sheet_area(rows, columns)
        found.needs_care |= b' t="e"' in chunk
        if b"mergeCell" in chunk:
            merges = ((_column_number(c) - 1, int(a), int(b)) for c, a, b in _MERGE.findall(chunk))
            found.merged |= {
                merge for merge in merges if merge[1] < merge[2] and merge[0] < columns
            }
        if b"<f" in chunk:
            bare = _BARE_FORMULA.findall(chunk)
            found.bare_formulas |= {(int(row), _column_number(c) - 1) for c, row in bare}
    # Overlapping merged cells are no valid sheet, and could stand for any number of cells.
    limits.check_sheet_area(sum(min(b, rows) - a for _, a, b in found.merged) // 500, 500)
    found.needs_care |= bool(found.merged or found.bare_formulas)
    return found


def _check_ods_extent(package: zipfile.ZipFile) -> None:
    """A few bytes can repeat a cell a million times, so the filled area is measured first."""
    row = column = rows = columns = 0
    filled = False
    with package.open("content.xml") as xml:
        for _, element in ElementTree.iterparse(xml, forbid_dtd=True):
            if element.tag in (f"{_ODS}table-cell", f"{_ODS}covered-table-cell"):
                column += int(element.get(f"{_ODS}number-columns-repeated", 1))
                if len(element) or any(key.endswith("value-type") for key in element.attrib):
                    columns, filled = max(columns, column), True
            elif element.tag == f"{_ODS}table-row":
                row += int(element.get(f"{_ODS}number-rows-repeated", 1))
                rows, column, filled = row if filled else rows, 0, False
                limits.check_sheet_area(rows, columns)
                element.clear()
            elif element.tag == f"{_ODS}table":
                row = rows = columns = 0


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1]))


def _xls_is_1904(data: bytes) -> bool:
    """The epoch's record comes before the fonts; later, the same bytes could be anything."""
    start = max(data.find(b"\x09\x08\x10\x00\x00\x06\x05\x00"), 0)
    fonts = _XLS_FIRST_FONT_RECORD.search(data, start)
    return fonts is not None and _XLS_1904_RECORD in data[start : fonts.start()]
