"""The table inside a sheet: its header, and its rows without titles, blanks and totals."""

import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import polars as pl

from transforms.messages import Message
from transforms.reading.headers import Headers, header_key
from transforms.reading.limits import FileRefused
from transforms.reading.settings import InputSettings
from transforms.reading.sheet import STORED_NUMBER, Sheet
from transforms.reading.text import fold, fold_expr

_EMPTY_WORDS = (
    "",
    "-",
    "--",
    "–",
    "—",
    "NULL",
    "(null)",
    "NA",
    "N/A",
    "#N/A",
    "#YOK",
    "NaN",
    "None",
    r"\N",
)
_EMPTY = sorted(
    {form for word in _EMPTY_WORDS for form in (word, word.lower(), word.upper(), word.title())}
)
_PADDING = " \t\n\r\xa0\u202f\u200b\ufeff"
_TOTAL = r"(genel |ara |grand |sub ?-?)?(toplam|totals?|sum)\b"
_DATE_LIKE = r"\d+[./-]\d+[./-]\d+"
# When more rows than this stop early, the exporter leaves out empty cells at the end.
_RARE_SHARE = 0.05
_PIECE_ROWS = 125_000


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    header: list[str]
    header_line: int | None
    """None on a sheet that continues the one before it."""
    positions: dict[str, int]
    cells: pl.DataFrame
    """`sheet`, `line`, `raw`, `misshapen`, and the text of each column found."""
    rows_filtered: int
    skipped_lines: list[int]


def find_table(
    sheet: Sheet, headers: Headers, settings: InputSettings, previous: Table | None
) -> Table | None:
    located = _locate_header(sheet, headers, previous)
    if located is None:
        return None
    header, index = located
    matches = headers.match(header)
    keep = {
        position: values
        for name, values in settings.keep.items()
        for position, cell in enumerate(header)
        if header_key(cell) == header_key(name)
    }
    wanted = {position for positions in matches.values() for position in positions} | set(keep)
    body = split_records(sheet, 0 if index is None else index + 1, len(header), wanted)
    positions = {column: _only(column, found, header, body) for column, found in matches.items()}
    skipped = _furniture(body, sheet, headers, positions)
    if skipped:
        body = body.filter(~pl.col("line").is_in(skipped))
    misshapen = _misshapen(body, header) if sheet.delimiter else pl.lit(False)
    body = body.with_columns(misshapen=misshapen)
    # A misshapen row's cells are out of place, so it is kept to be rejected in plain sight.
    kept = body.filter(pl.col("misshapen") | _is_kept(keep)) if keep else body
    raw = pl.col("record")
    if not sheet.delimiter:
        raw = raw.str.replace_all(STORED_NUMBER, "", literal=True)
    if sheet.separator != sheet.delimiter:
        raw = raw.str.replace_all(sheet.separator, sheet.delimiter or "\t", literal=True)
    cells = kept.select(
        pl.lit(sheet.name, pl.String).alias("sheet"),
        "line",
        raw.alias("raw"),
        "misshapen",
        *(pl.col(str(position)).alias(column) for column, position in positions.items()),
    )
    line = None if index is None else sheet.records["line"][index]
    return Table(sheet, header, line, positions, cells, len(body) - len(kept), skipped)


def _locate_header(
    sheet: Sheet, headers: Headers, previous: Table | None
) -> tuple[list[str], int | None] | None:
    head = sheet.head()
    best: tuple[int, int] | None = None
    for index, row in enumerate(head):
        if best and any(re.match(_DATE_LIKE, cell) for cell in row) and index > best[1] + 10:
            break
        found = headers.match(row) if headers.count(row) else {}
        if found.keys() >= set(headers.required) and (best is None or len(found) > best[0]):
            best = len(found), index
    if best:
        return head[best[1]], best[1]
    if previous and head and (date := previous.positions.get("date_in")) is not None:
        first = head[0]
        if date < len(first) <= len(previous.header) and re.match(_DATE_LIKE, first[date]):
            return previous.header, None
    return None


def split_records(sheet: Sheet, start: int, width: int, wanted: set[int]) -> pl.DataFrame:
    """The non-blank records from `start`, with the wanted cells named by position."""
    records = sheet.records.slice(start)
    pieces = list(records.iter_slices(_PIECE_ROWS)) or [records]  # so that less is held at once
    with ThreadPoolExecutor(2) as pool:  # Polars splits a column on one core
        return pl.concat(pool.map(lambda piece: _split(piece, sheet, width, wanted), pieces))


def _split(records: pl.DataFrame, sheet: Sheet, width: int, wanted: set[int]) -> pl.DataFrame:
    record, padding = pl.col("record"), _PADDING + sheet.separator
    body = records.filter(record.str.strip_chars_start(padding) != "")
    parts = body["record"].str.splitn(sheet.separator, width + 1).struct.unnest()
    parts.columns = [*map(str, range(width)), "overflow"]
    cells = pl.col([str(position) for position in sorted(wanted)])
    return body.hstack(parts.select(cells.str.strip_chars(_PADDING), "overflow")).with_columns(
        pl.when(~cells.is_in(_EMPTY)).then(cells),
        pl.col("overflow").str.strip_chars(padding),
        width=record.str.count_matches(sheet.separator, literal=True) + 1,
    )


def _only(column: str, positions: list[int], header: list[str], body: pl.DataFrame) -> int:
    """The one position of a column. A header may repeat if nothing hangs on the choice."""
    filled = [one for one in positions if body[str(one)].count()] or positions
    if any(not body[str(one)].equals(body[str(filled[0])]) for one in filled[1:]):
        raise FileRefused(
            Message(
                "Two columns with different values could be {column}: {first} and {second}. "
                "Rename one, or name the right one under [input.columns].",
                column=column,
                first=header[filled[0]],
                second=header[filled[1]],
            )
        )
    return filled[0]


def _furniture(
    body: pl.DataFrame, sheet: Sheet, headers: Headers, positions: dict[str, int]
) -> list[int]:
    """The lines that are totals or repeated headers."""
    required = [pl.col(str(positions[column])) for column in headers.required]
    subject, last = required[0], required[-1]
    # Every real work order has a digit in its date, which spares nearly all rows a closer look.
    suspects = body.filter(subject.is_null() | ~last.str.contains("^[^0-9]*[0-9]").fill_null(False))
    lines = []
    for line, record, *values in suspects.select("line", "record", *required).iter_rows():
        cells = record.replace(STORED_NUMBER, "").split(sheet.separator)
        repeated = headers.match(cells).keys() >= set(headers.required)
        if repeated or _is_total(cells, values, is_last=line == body["line"][-1]):
            lines.append(line)
    return lines


def _is_total(cells: list[str], required: list[str | None], *, is_last: bool) -> bool:
    filled = [fold(cell) for cell in cells if cell.strip()]
    if not filled:
        return False
    if any(required):
        # Total is also a brand of oil, so a real vehicle or part beside the word makes it data.
        label = _TOTAL + (".*" if len(required) > 1 else r"\W*")
        return all(re.fullmatch(label, fold(value)) for value in required if value)
    only_sums = all(re.fullmatch(r"[\d.,\s₺]+(tl)?", cell) for cell in filled)
    return any(re.match(_TOTAL, cell) for cell in filled[:2]) or (is_last and only_sums)


def _misshapen(body: pl.DataFrame, header: list[str]) -> pl.Expr:
    """Rows whose cells have slid: an unquoted delimiter, a lost cell, a line cut short."""
    named = max(index for index, cell in enumerate(header) if cell.strip()) + 1
    width, widths = pl.col("width"), body["width"]
    rare = _RARE_SHARE * len(body)
    misshapen = pl.col("overflow").fill_null("") != ""
    if (widths > len(header)).sum() <= len(body) / 2:
        misshapen |= width > len(header)
    short = widths < named
    if short.sum() <= rare or (short.sum() == 1 and short[-1] and len(body) > 1):
        misshapen |= width < named
    return misshapen


def _is_kept(keep: dict[int, list[str | int]]) -> pl.Expr:
    return pl.all_horizontal(
        fold_expr(pl.col(str(position)).fill_null("").str.strip_prefix(STORED_NUMBER)).is_in(
            ["" if value in _EMPTY else fold(str(value)) for value in values]
        )
        for position, values in keep.items()
    )
