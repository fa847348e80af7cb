"""Opening a file by its content, since dealer systems often call a text file .xls."""

from collections.abc import Callable
from pathlib import Path

from transforms.messages import Message
from transforms.reading.decoding import decode
from transforms.reading.delimited import DELIMITERS, read_delimited
from transforms.reading.limits import FileRefused, check_file_size
from transforms.reading.parquet import PARQUET_MAGIC, read_parquet
from transforms.reading.sheet import Sheet
from transforms.reading.workbooks import XLS_MAGIC, XLSX_MAGIC, read_workbook


def open_sheets(
    path: Path, known_headers: Callable[[list[str]], int], code_page: str | None
) -> tuple[list[Sheet], str]:
    """The file's sheets, and its format in words."""
    try:
        check_file_size(path.stat().st_size)
        data = path.read_bytes()
    except OSError as error:
        message = Message("The file cannot be opened: {cause}.", cause=error.strerror)
        raise FileRefused(message) from error
    if data.startswith((XLSX_MAGIC, XLS_MAGIC)):
        return read_workbook(data), "Excel workbook"
    if data.startswith(PARQUET_MAGIC):
        return [read_parquet(data)], "Parquet"
    text, encoding = decode(data, code_page)
    del data
    sheet = read_delimited(text, known_headers)
    delimiter = DELIMITERS.get(sheet.delimiter or "", sheet.delimiter)
    return [sheet], f"text, {encoding}, separated by {delimiter}"
