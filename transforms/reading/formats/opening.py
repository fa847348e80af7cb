"""Opening a file by its content, since dealer systems often call a text file .xls."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from transforms.base.messages import Message
from transforms.reading.formats.decoding import decode
from transforms.reading.formats.delimited import DELIMITERS, read_delimited
from transforms.reading.formats.limits import FileRefused, check_file_size, check_shape
from transforms.reading.formats.markup import read_markup
from transforms.reading.formats.packages import unpack
from transforms.reading.formats.parquet import PARQUET_MAGIC, read_parquet
from transforms.reading.formats.sheet import Sheet, sheet_of
from transforms.reading.formats.workbooks import XLS_MAGIC, XLSX_MAGIC, read_workbook

_Count = Callable[[list[str]], int]


def open_sheets(
    path: Path, known_headers: _Count, code_page: str | None
) -> tuple[list[Sheet], str]:
    """The file's sheets, and its format in words. The files in a zip are its sheets."""
    try:
        check_file_size(path.stat().st_size)
        held = [path.read_bytes()]
    except OSError as error:
        message = Message("The file cannot be opened: {cause}.", cause=error.strerror)
        raise FileRefused(message) from error
    if (members := unpack(held[0])) is None:
        return _read(held, known_headers, code_page)
    sheets, formats = [], dict[str, None]()
    for member in list(members):
        if (content := members.pop(member)) is None:
            sheets.append(replace(sheet_of(member, [[member]] * 2), member=member))
            continue
        found, words = _read([content], known_headers, code_page)
        formats[words] = None
        for sheet in found:
            name = "/".join(filter(None, [member, sheet.name])) or None
            sheets.append(replace(sheet, name=name, member=member or None))
        check_shape(rows=sum(len(sheet.records) for sheet in sheets))
    return sheets, f"packed: {'; '.join(formats)}"


def _read(
    held: list[bytes], known_headers: _Count, code_page: str | None
) -> tuple[list[Sheet], str]:
    """The bytes come in a list, so that a large text file's can be let go once they are decoded."""
    data = held.pop()
    if data.startswith((XLSX_MAGIC, XLS_MAGIC)):
        is_ods = b"opendocument" in data[:100]
        return read_workbook(data), "OpenDocument workbook" if is_ods else "Excel workbook"
    if data.startswith(PARQUET_MAGIC):
        return [read_parquet(data)], "Parquet"
    if marked_up := read_markup(data, code_page):
        return marked_up
    text, encoding = decode(data, code_page)
    del data
    sheet = read_delimited(text, known_headers)
    delimiter = DELIMITERS.get(sheet.delimiter or "", sheet.delimiter)
    return [sheet], f"text, {encoding}, separated by {delimiter}"
