"""XLSX cell by cell, for what the quick reader hides: error cells, leading zeros and hours."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from datetime import timedelta
from typing import Any
from xml.etree.ElementTree import tostring

import openpyxl
from defusedxml import ElementTree

from transforms.reading.formats.sheet import STORED_NUMBER
from transforms.reading.formats.shown import PADDED as PADDED
from transforms.reading.formats.shown import as_hours, as_shown

_STRICT = b"http://purl.oclc.org/ooxml/"
_TRANSITIONAL = {
    b"spreadsheetml/main": b"spreadsheetml/2006/main",
    b"officeDocument/relationships": b"officeDocument/2006/relationships",
}


def cell_rows(data: bytes, name: str) -> Iterator[list[str]]:
    """The sheet's rows from the first, as the text that each cell stands for."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which are not read
        book = openpyxl.load_workbook(
            _plain(data), read_only=True, data_only=True, keep_links=False
        )
        sheet = book[name]
        sheet.reset_dimensions()  # exporters often declare a wrong size
        yield from ([_text(cell) for cell in row] for row in sheet.iter_rows())


def _plain(data: bytes) -> io.BytesIO:
    """The workbook in the one dialect that openpyxl knows, and with no style but number formats.

    It raises on fonts, fills and the like that other programs write, and none of those is read.
    """
    plain = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as source,
        zipfile.ZipFile(plain, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for name in source.namelist():
            content = source.read(name)
            for strict, usual in _TRANSITIONAL.items():
                content = content.replace(
                    _STRICT + strict, b"http://schemas.openxmlformats.org/" + usual
                )
            target.writestr(name, _number_formats(content) if name == "xl/styles.xml" else content)
    return plain


def _number_formats(styles: bytes) -> bytes:
    sheet = ElementTree.fromstring(styles)
    for part in list(sheet):
        if not part.tag.endswith(("}numFmts", "}cellXfs")):
            sheet.remove(part)
    for style in sheet.iterfind("{*}cellXfs/{*}xf"):
        number_format = style.get("numFmtId", "0")
        style.clear()
        style.set("numFmtId", number_format)
    return bytes(tostring(sheet))


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, timedelta):
        return as_hours(value.total_seconds() / 3600)
    if value is None or isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    plain = repr(value) if value != int(value) else str(int(value))
    return as_shown(value, cell.number_format or "") or STORED_NUMBER + plain
