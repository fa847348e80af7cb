"""A file's cells as text, each row with its line number."""

import codecs
import csv
import io
import re
from pathlib import Path

import fastexcel
import polars as pl

from transforms.messages import Message
from transforms.reading.refusal import FileRefused

Sheet = list[tuple[int, list[str]]]


def read_sheets(path: Path) -> dict[str | None, Sheet]:
    """The format is told from the content, whatever the file is called."""
    content = path.read_bytes()
    try:
        if content.startswith(b"PAR1"):
            table = pl.read_parquet(content)
            return {None: [(1, table.columns), *_cells(table, first_line=2)]}
        if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            book = fastexcel.read_excel(content)
            return {
                name: _cells(
                    book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string").to_polars()
                )
                for name in book.sheet_names
            }
    except (fastexcel.FastExcelError, pl.exceptions.PolarsError) as error:
        cause = str(error).splitlines()[0]
        raise FileRefused(Message("The file is damaged: {cause}", cause=cause)) from error
    return {None: _delimited(_decode(content))}


def _cells(table: pl.DataFrame, first_line: int = 1) -> Sheet:
    # A fourth decimal keeps a stored 1.125 from looking like a thousand and more.
    text = table.select(
        pl.all().cast(pl.String).fill_null("").str.replace(r"^(-?\d{1,3}\.\d{3})$", "${1}0")
    )
    return [(line, list(row)) for line, row in enumerate(text.iter_rows(), first_line)]


def _decode(content: bytes) -> str:
    encodings = ["utf-8-sig", "cp1254", "cp1252"]
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif b"\0" in content[:4]:
        encodings = ["utf-16-le" if content[0] else "utf-16-be"]
    for encoding in encodings:
        try:
            return content.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise FileRefused(Message("The file is not text in UTF-8, UTF-16, cp1254 or cp1252."))


def _delimited(text: str) -> Sheet:
    if declared := re.match(r'"?sep=(.)', text):
        delimiter = declared[1]
    else:
        top = re.sub(r'"[^"]*"|\d,\d', "", text[:20_000])
        delimiter = max(",;\t|", key=top.count)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
    rows, line = [], 1
    try:
        for cells in reader:
            rows.append((line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        message = Message("Line {line} cannot be read: {cause}.", line=line, cause=error)
        raise FileRefused(message) from error
    return rows
