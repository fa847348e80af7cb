"""CSV and its relatives."""

import csv
import re
from collections.abc import Callable, Iterator

import polars as pl

from transforms.reading import limits
from transforms.reading.sheet import HEADER_SEARCH_ROWS, UNIT_SEPARATOR, Sheet, numbered

DELIMITERS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar"}
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t| ]*\n', re.IGNORECASE)
_SAMPLE_CHARACTERS = 2**17


def read_delimited(text: str, known_headers: Callable[[list[str]], int]) -> Sheet:
    """Split text into records. `known_headers` counts the headers that it recognises in a row."""
    limits.check_shape(rows=text.count("\n"))
    declared = _DECLARATION.match(text)
    if declared:
        text = text[declared.end() - 1 :]
    delimiter = declared[1] if declared else _find_delimiter(text, known_headers)
    lines = pl.Series([text]).str.split("\n").explode()
    if '"' not in text:
        return Sheet(None, numbered(lines), delimiter, delimiter)
    starts, records = [], []
    for start, cells in _quoted_rows(lines.to_list(), delimiter):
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
