"""The tables inside a sheet: their headers, and their rows without titles, blanks and totals."""

import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace

import polars as pl

from transforms.base.messages import Message
from transforms.reading.formats.limits import FileRefused
from transforms.reading.formats.sheet import MERGED, STORED_NUMBER, Sheet
from transforms.reading.header_rows import DATE_LIKE, locate_header, vehicle_in_titles
from transforms.reading.headers import Headers, header_key
from transforms.reading.inputs import ATTRIBUTES, LATER_COLUMNS
from transforms.reading.settings import InputSettings
from transforms.reading.text import fold, fold_expr
from transforms.reading.work_orders import fill_child_rows, fill_merged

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
    "NaN",
    "None",
    r"\N",
)
_EMPTY = sorted(
    {form for word in _EMPTY_WORDS for form in (word, word.lower(), word.upper(), word.title())}
)
_PADDING = " \t\n\r\xa0\u202f\u200b\ufeff"
_TOTAL = r"(genel |ara |grand |sub ?-?)?(toplam|totals?|sum)\b"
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
    samples: list[list[str]] = field(default_factory=list)
    """The cells of its first rows."""


def header_of(column: str, tables: list[Table]) -> str:
    """The header from which the column is read, if any."""
    found = (table.header[table.positions[column]] for table in tables if column in table.positions)
    return next(found, "").strip()


def find_tables(
    sheet: Sheet, headers: Headers, settings: InputSettings, previous: Table | None
) -> list[Table]:
    """A table for each header that differs from the one before, or has a title of its own."""
    tables: list[Table] = []
    rest, located = sheet, _locate_header(sheet, headers, previous)
    while located:
        table, end = _table(rest, *located, headers, settings)
        tables.append(replace(table, sheet=sheet))
        if end is None:
            break
        rest = replace(sheet, records=rest.records.filter(pl.col("line") >= end))
        located = locate_header(rest.head(), headers)
    return tables


def _table(
    sheet: Sheet, header: list[str], index: int | None, headers: Headers, settings: InputSettings
) -> tuple[Table, int | None]:
    """The table under a header, and the line on which the next one's titles or header begin."""
    matches, start = headers.match(header), 0 if index is None else index + 1
    keep = {
        position: values
        for name, values in settings.keep.items()
        for position, cell in enumerate(header)
        if header_key(cell) == header_key(name)
    }
    wanted = {position for positions in matches.values() for position in positions} | set(keep)
    others = _attribute_positions(header, matches) if headers.source == "vehicles" else {}
    titled = settings.vehicle_from == "title" and "vehicle_id" not in matches
    end = _next_table(sheet, start, header, headers, titled=titled)
    if end is not None:
        sheet = replace(sheet, records=sheet.records.filter(pl.col("line") < end))
    body = split_records(sheet, start, len(header), wanted | set(others.values()))
    awaiting = headers.are_part_lines(matches)
    required = [matches[column][0] for column in (["work_order"] if awaiting else headers.required)]
    if skipped := _furniture(body, sheet, headers, header, required):
        body = body.filter(~pl.col("line").is_in(skipped))
    positions = {column: _only(column, found, header, body) for column, found in matches.items()}
    misshapen = _misshapen(body, header) if sheet.delimiter else pl.lit(False)
    raw = pl.col("record")
    if not sheet.delimiter:
        raw = raw.str.replace_many([STORED_NUMBER, MERGED], [""])
    if sheet.separator != sheet.delimiter:
        raw = raw.str.replace_all(sheet.separator, sheet.delimiter or "\t", literal=True)
    cells = body.select(
        pl.lit(sheet.name, pl.String).alias("sheet"),
        "line",
        *(pl.col(str(position)).alias(column) for column, position in positions.items()),
        *map(str, keep),
        *([_as_json(others)] if others else []),
        raw=raw,
        misshapen=misshapen,
        awaiting_order=pl.lit(awaiting),
    )
    head = sheet.head()
    if (
        "vehicle_id" not in matches
        and "vehicle_id" not in headers.required
        and "date_in" in matches
    ):
        named = vehicle_in_titles(head[: index or 0]) if titled else sheet.name
        cells = cells.with_columns(vehicle_id=pl.lit(named, pl.String))
    cells = fill_child_rows(cells if sheet.delimiter else fill_merged(cells), list(map(str, keep)))
    # A misshapen row's cells are out of place, so it is kept to be rejected in plain sight.
    kept = (
        cells.filter(pl.col("misshapen") | _is_kept(keep)).drop(map(str, keep)) if keep else cells
    )
    line = None if index is None else sheet.records["line"][index]
    filtered, samples = len(cells) - len(kept), head[start:]
    return Table(sheet, header, line, positions, kept, filtered, skipped, samples), end


def _attribute_positions(header: list[str], matches: dict[str, list[int]]) -> dict[str, int]:
    """A register's other columns, by their headers."""
    used = {position for positions in matches.values() for position in positions}
    names = (" ".join(cell.removeprefix(STORED_NUMBER).split()) for cell in header)
    return {name: at for at, name in enumerate(names) if name and at not in used}


def _as_json(positions: dict[str, int]) -> pl.Expr:
    cells = [
        pl.col(str(at)).str.strip_prefix(STORED_NUMBER).replace(MERGED, None).alias(name)
        for name, at in positions.items()
    ]
    return pl.struct(cells).struct.json_encode().alias(ATTRIBUTES)


def _locate_header(
    sheet: Sheet, headers: Headers, previous: Table | None
) -> tuple[list[str], int | None] | None:
    head = sheet.head()
    if located := locate_header(head, headers):
        return located
    if previous and head and (date := previous.positions.get("date_in")) is not None:
        first = head[0]
        if date < len(first) <= len(previous.header) and re.match(DATE_LIKE, first[date]):
            return previous.header, None
    return None


def _next_table(
    sheet: Sheet, start: int, header: list[str], headers: Headers, *, titled: bool
) -> int | None:
    # A header has no two digits in a row, unlike nearly every row of data, which is thus skipped.
    records = sheet.records.slice(start).with_row_index("at", start)
    wordy = records.filter(~pl.col("record").str.contains("[0-9]{2}"))
    own = headers.match(header)
    for at, line, record in wordy.unique("record", keep="first", maintain_order=True).iter_rows():
        cells = sheet.cells(record)
        found = headers.match(cells) if headers.count(cells) > 1 or titled else {}
        if headers.suffice(found) and (titled or found != own):
            titles = sheet.records.slice(max(start, at - 5), at - max(start, at - 5))
            for above, text in titles.reverse().iter_rows():
                filled = [cell for cell in sheet.cells(text) if cell.strip()]
                if len(filled) > 2 or any(re.match(DATE_LIKE, cell) for cell in filled):
                    break
                line = above
            return int(line)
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
    """The one position of a column. Its header may repeat, if over empty or equal cells."""
    filled = [position for position in positions if body[str(position)].count()] or positions
    differ = any(not body[str(other)].equals(body[str(filled[0])]) for other in filled[1:])
    if differ and column not in LATER_COLUMNS:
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
    body: pl.DataFrame, sheet: Sheet, headers: Headers, header: list[str], positions: list[int]
) -> list[int]:
    """The lines that are totals, rules or repeated headers. `positions` are required cells."""
    required = [pl.col(str(position)) for position in positions]
    subject, last = required[0], required[-1]
    # A real work order has a digit in its date, so only the few other rows are looked at closely.
    suspects = body.filter(subject.is_null() | ~last.str.contains("^[^0-9]*[0-9]").fill_null(False))
    framed = sheet.delimiter == "|" and not header[0].strip()  # as SAP prints its lists
    lines, last_line = [], body["line"].last()
    for line, record, *values in suspects.select("line", "record", *required).iter_rows():
        cells = sheet.cells(record)
        first = next((cell.strip() for cell in cells if cell.strip()), "")
        if (
            headers.suffice(headers.match(cells) if headers.count(cells) else ())
            or _is_total(cells, values, is_last=line == last_line)
            or re.fullmatch(r"[-=_+\s]*", "".join(cells))
            or re.fullmatch(r"\*+", first)
            or (framed and len(cells) == 1)
        ):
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
