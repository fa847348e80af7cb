"""XLSX and XLS."""

import io
import re
import zipfile
import zlib

import fastexcel
import polars as pl

from transforms.messages import Message
from transforms.reading import limits
from transforms.reading.sheet import STORED_NUMBER, UNIT_SEPARATOR, Sheet, numbered

XLSX_MAGIC = b"PK\x03\x04"
XLS_MAGIC = b"\xd0\xcf\x11\xe0"
_XLS_1904_RECORD = b"\x22\x00\x02\x00\x01\x00"
_XLS_FIRST_FONT_RECORD = re.compile(rb"\x31\x00[\x10-\x60]\x00")
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d+)"[^>/]*>')


def read_workbook(data: bytes) -> list[Sheet]:
    try:
        epoch_1904 = _inspect_xlsx(data) if data.startswith(XLSX_MAGIC) else _xls_is_1904(data)
        workbook = fastexcel.read_excel(data)
        return [
            Sheet(name, _records(workbook, name), epoch_1904=epoch_1904)
            for name in workbook.sheet_names
        ]
    except (
        fastexcel.FastExcelError,
        zipfile.BadZipFile,
        zlib.error,
        KeyError,
        RuntimeError,
    ) as error:
        raise limits.FileRefused(
            Message("The workbook is damaged, only partly copied, or protected by a password.")
        ) from error


def _records(workbook: fastexcel.ExcelReader, name: str) -> pl.DataFrame:
    sheet = workbook.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
    if not sheet.width or not sheet.height:
        return numbered(pl.Series(dtype=pl.String))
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
    return numbered(text.select(pl.concat_str(cells, separator=UNIT_SEPARATOR)).to_series())


def _inspect_xlsx(data: bytes) -> bool:
    """Check the limits before anything is unpacked whole. True if days count from 1904."""
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        limits.check_unpacked_size(sum(member.file_size for member in package.infolist()))
        for name in package.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                _check_extent(package, name)
        with package.open("xl/workbook.xml") as workbook:
            return bool(re.search(rb'date1904="(1|true)"', workbook.read(limits.MEGABYTE)))


def _check_extent(package: zipfile.ZipFile, name: str) -> None:
    rows = columns = 0
    tail = b""
    with package.open(name) as xml:
        while chunk := xml.read(limits.MEGABYTE):
            if cells := _FILLED_CELL.findall(tail + chunk):
                rows = max(rows, int(cells[-1][1]))
                columns = max(columns, *map(_column_number, {cell[0] for cell in cells}))
                limits.check_sheet_area(rows, columns)
            tail = chunk[-200:]


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1]))


def _xls_is_1904(data: bytes) -> bool:
    """The epoch's record comes before the fonts; later, the same bytes could be anything."""
    start = max(data.find(b"\x09\x08\x10\x00\x00\x06\x05\x00"), 0)
    fonts = _XLS_FIRST_FONT_RECORD.search(data, start)
    return fonts is not None and _XLS_1904_RECORD in data[start : fonts.start()]
