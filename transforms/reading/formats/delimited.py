"""CSV and its relatives."""

import csv
import re
from collections.abc import Callable, Iterator

import numpy as np
import polars as pl

from transforms.reading.formats import limits
from transforms.reading.formats.sheet import HEADER_SEARCH_ROWS, UNIT_SEPARATOR, Sheet, numbered

DELIMITERS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar"}
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t| ]*\n', re.IGNORECASE)
_QUOTE, _NEWLINE = b'"\n'
PIECE_CHARACTERS = 2**20
_SAMPLE_CHARACTERS = 2**17


def read_delimited(text: str, known_headers: Callable[[list[str]], int]) -> Sheet:
    """Split text into records. `known_headers` counts the headers that it recognises in a row."""
    limits.check_shape(rows=text.count("\n"))
    declared = _DECLARATION.match(text)
    if declared:
        text = text[declared.end() - 1 :]
    delimiter = declared[1] if declared else _find_delimiter(text, known_headers)
    quoted = '"' in text
    if (lines := _plain_lines(text, delimiter if quoted else None)) is not None:
        return Sheet(None, numbered(lines), UNIT_SEPARATOR if quoted else delimiter, delimiter)
    starts, records = [], []
    for start, cells in _quoted_rows(text.split("\n"), delimiter):
        starts.append(start)
        records.append(UNIT_SEPARATOR.join(cells))
    frame = pl.DataFrame([starts, records], {"line": pl.Int32, "record": pl.String}, orient="col")
    return Sheet(None, frame, UNIT_SEPARATOR, delimiter)


def _find_delimiter(text: str, known_headers: Callable[[list[str]], int]) -> str:
    """The one that reveals most headers: counting alone is misled by decimal commas."""
    head = text[:_SAMPLE_CHARACTERS].split("\n")[:HEADER_SEARCH_ROWS]

    def merit(delimiter: str) -> tuple[int, int, int]:
        wordy = (line for line in head if delimiter in line and not re.search(r"\d{4}", line))
        known = (known_headers(line.split(delimiter)) for line in wordy)
        counts = [line.count(delimiter) for line in head]
        return max(known, default=0), sum(map(bool, counts)), sum(counts)

    return max(DELIMITERS, key=merit)


def _plain_lines(text: str, delimiter: str | None) -> pl.Series | None:
    """The lines, unquoted if the delimiter is given. None if a CSV parser must read them."""
    pieces, start = [], 0
    while start < len(text):
        end = text.find("\n", start + PIECE_CHARACTERS) + 1 or len(text)
        data: bytes | None = text[start:end].encode()
        if data and delimiter:
            feasible = delimiter.isascii() and end - start < 2 * PIECE_CHARACTERS
            data = _unquoted(data, ord(delimiter)) if feasible else None
        if data is None:
            return None
        pieces.append(pl.read_lines(data or b"\n").to_series())
        start = end
    return pl.concat(pieces) if pieces else pl.Series([""])


def _unquoted(data: bytes, delimiter: int) -> bytes | None:
    """The quick way, for a file whose quotes all enclose whole cells with no line break."""
    codes = np.frombuffer(b"\n" + data + b"\n", np.uint8).copy()
    quotes = np.flatnonzero(codes == _QUOTE)
    before, after = codes[quotes[::2] - 1], codes[quotes[1::2] + 1]
    breaks_inside = np.searchsorted(quotes, np.flatnonzero(codes == _NEWLINE)) % 2
    if (
        breaks_inside.any()
        or not np.isin(np.append(before, after), [delimiter, _NEWLINE, _QUOTE]).all()
    ):
        return None
    delimiters = np.flatnonzero(codes == delimiter)
    codes[delimiters[np.searchsorted(quotes, delimiters) & 1 == 0]] = ord(UNIT_SEPARATOR)
    kept = codes != _QUOTE
    kept[quotes[::2][before == _QUOTE]] = True  # the second of a doubled quote
    return codes[kept][1:-1].tobytes()


def _quoted_rows(lines: list[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row with its first line. A stray quote spoils at most the line that it is on."""
    done = 0
    while done < len(lines):
        start = done
        rest = (lines[index] + "\n" for index in range(start, len(lines)))
        reader = csv.reader(rest, delimiter=delimiter, strict=True, skipinitialspace=True)
        try:
            for cells in reader:
                end = start + reader.line_num
                if end - done > 1 and _are_whole_rows(lines[done:end], len(cells), delimiter):
                    break
                yield done + 1, cells
                done = end
        except csv.Error:
            pass  # The line that began the row is read alone, below.
        if done < len(lines):
            yield done + 1, _lone_row(lines[done], delimiter, done + 1)
            done += 1


def _are_whole_rows(lines: list[str], width: int, delimiter: str) -> bool:
    """Whether what looks like a quoted line break is rows caught between two stray quotes."""
    return width > 2 and all(line.count(delimiter) >= width - 1 for line in lines if line)


def _lone_row(line: str, delimiter: str, number: int) -> list[str]:
    if len(line) > limits.MAX_CELL_CHARACTERS:
        limits.check_shape(columns=line.count(delimiter) + 1)
        raise limits.cell_too_long(number)
    try:
        return next(
            csv.reader([line.replace('\\"', '""').rstrip()], delimiter=delimiter, strict=True)
        )
    except csv.Error:
        cells = line.split(delimiter)
        return [re.sub(r'^\s*"(.*)"\s*$', r"\1", cell) for cell in cells]
