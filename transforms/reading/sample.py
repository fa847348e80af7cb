"""The first rows of a file whose headers may be unknown, each column as text, date and number."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from transforms.base.messages import Message
from transforms.reading.columns import Source
from transforms.reading.dates import parse_dates
from transforms.reading.export import open_export
from transforms.reading.formats.limits import FileRefused
from transforms.reading.formats.sheet import STORED_NUMBER
from transforms.reading.header_rows import locate_header
from transforms.reading.headers import Headers, count_words
from transforms.reading.numbers import parse_numbers
from transforms.reading.profile import Heading, headings
from transforms.reading.settings import InputSettings
from transforms.reading.sources import source_of
from transforms.reading.tables import split_records

# Enough for most vehicles of a large fleet to come twice.
_MOST_ROWS = 50_000


@dataclass(frozen=True)
class Column:
    header: str
    text: pl.Series
    values: pl.Series | None
    """As dates or numbers, if nearly all its cells are."""

    @property
    def is_date(self) -> bool:
        return self.values is not None and self.values.dtype == pl.Date

    @property
    def is_number(self) -> bool:
        return self.values is not None and not self.is_date


@dataclass(frozen=True)
class Sample:
    source: Source
    headers: Headers
    columns: list[Column]
    known: dict[str, Column]
    """Those that are read with no setting, by input column."""


def sample_of(path: Path) -> Sample:
    """That of the sheet with the most known headers. Raises FileRefused."""
    settings, source = InputSettings(), source_of(path.name, InputSettings())
    headers = Headers(source, settings)
    sheets = [
        sheet
        for sheet in open_export(path, path.name, settings)[0]
        if not sheet.hidden and sheet.head()
    ]
    if not sheets:
        raise FileRefused(Message("The file is empty."))
    sheet = max(
        sheets, key=lambda sheet: (max(map(headers.count, sheet.head())), len(sheet.records))
    )
    head = sheet.head()
    wordiest = max(head, key=lambda row: (headers.count(row), count_words(row)))
    header, index = locate_header(head, headers) or (wordiest, head.index(wordiest))
    body = split_records(sheet, index + 1, len(header), set(range(len(header)))).head(_MOST_ROWS)
    rows = body.select(map(str, range(len(header))))
    # A column may be empty in the first rows, so its looks are judged on rows from all over.
    spread = rows.gather_every(len(rows) // 500 + 1).fill_null("")
    plain = spread.select(pl.all().str.strip_prefix(STORED_NUMBER)).rows()
    columns = {
        heading.position: _column(heading, body, sheet.epoch_1904)
        for heading in headings(header, plain, {})
    }
    known = {name: columns[found[0]] for name, found in headers.match(header).items()}
    return Sample(source, headers, list(columns.values()), known)


def _column(heading: Heading, body: pl.DataFrame, epoch_1904: bool) -> Column:
    cells, readings = body.select("line", cell=str(heading.position)), []
    for order, mark in ((None, None), ("dmy", "."), ("mdy", ",")):
        with suppress(FileRefused):
            if heading.looks == "date":
                readings.append(parse_dates(cells, order, epoch_1904=epoch_1904)["cell"].values)
            elif heading.looks == "number":
                readings.append(parse_numbers(cells, mark, turkish=False)["cell"].values)
            if not order:
                break
    # Where the file leaves a convention open, the one that puts it most in order serves for now.
    values = min(readings, key=lambda values: values.to_physical().diff().abs().sum(), default=None)
    is_typed = values is not None and values.count() >= 0.9 * cells["cell"].count()
    text = cells["cell"].str.strip_prefix(STORED_NUMBER)
    return Column(heading.header, text, values if is_typed else None)
