"""What a file's columns look like, used or not, so that it can be compared with other files."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from statistics import median
from typing import Literal

import polars as pl

from transforms.reading.columns import COMPARED_WORDS, JOB_WORDS
from transforms.reading.formats.sheet import STORED_NUMBER
from transforms.reading.settings import InputSettings
from transforms.reading.text import fold

Looks = Literal["date", "number", "text"]
# A column of words has a handful. These limits keep one of free text from filling the warehouse.
_MOST_WORDS, _MOST_PARTS, _LONGEST_TEXT = 50, 20, 200


@dataclass(frozen=True)
class Heading:
    """One column of a file, as its first rows show it. The fields are those of raw.headers."""

    position: int
    header: str
    column: str | None
    looks: Looks | None
    median: float | None
    words: list[str]


def headings(
    header: Sequence[str], samples: Sequence[Sequence[str]], positions: Mapping[str, int]
) -> list[Heading]:
    """`positions` are those of the columns that are read."""
    read, found = {at: column for column, at in positions.items()}, []
    for at, name in enumerate(header):
        cells = [row[at].strip() for row in samples if row[at:] and re.search(r"\w", row[at])]
        kinds = list(map(looks_of, cells))
        looks = max(sorted(set(kinds)), key=kinds.count, default=None)
        numbers = [rough_number(cell) for cell in cells] if looks == "number" else []
        sizes = [abs(number) for number in numbers if number]
        words = sorted({fold(cell[:_LONGEST_TEXT]) for cell in cells})[:_MOST_WORDS]
        if name := name.strip()[:_LONGEST_TEXT]:
            middle = median(sizes) if sizes else None
            found.append(Heading(at, name, read.get(at), looks, middle, words))
    return found


def looks_of(cell: str) -> Looks:
    with_month = r"^\d{4} \w+ \d|^\d\d?[ -][^\W\d]+[ -]\d|^[^\W\d]+ \d\d?, \d{4}"
    if re.search(rf"\d+[./-]\d\d?[./-]\d+|^(19|20)\d{{6}}$|{with_month}", cell):
        return "date"
    return "number" if re.fullmatch(r"[-($€£₺]*[\d.,\s-]+\)?\s?\w{0,5}", cell) else "text"


def rough_number(cell: str) -> float | None:
    """A cell's size, where the file's decimal mark is not known: 1.450 is taken for thousands."""
    digits = re.sub(r"[.,](?=\d{3}(?!\d))", "", re.sub(r"[^\d.,]", "", cell))
    return float(digits.replace(",", ".")) if re.fullmatch(r"\d+([.,]\d+)?", digits) else None


def word_counts(
    cells: pl.DataFrame, meanings: Mapping[str, pl.Series], settings: InputSettings
) -> list[dict[str, object]]:
    """The rows of raw.words. `meanings` has each cell's, or null, for the columns of words."""
    own = (settings.own_words(words).values() for words in COMPARED_WORDS.values())
    certain = {fold(word) for words in chain(JOB_WORDS.values(), *own) for word in words}
    part = pl.coalesce(pl.col("^part_(code|name)$"), pl.lit("")).str.strip_prefix(STORED_NUMBER)
    rows = []
    for column, meaning in meanings.items():
        word = pl.col(column).str.strip_prefix(STORED_NUMBER).str.head(_LONGEST_TEXT)
        counts = (
            cells.select(word=word, meaning=meaning, part=part)
            .filter(~cells["misshapen"], pl.col("word").is_not_null())
            .group_by("word", "meaning", "part")
            .len()
            .sort("len", "part", descending=True)
            .group_by("word", "meaning")
            .agg(pl.col("part", "len").head(_MOST_PARTS), rows=pl.sum("len"))
            .sort("rows", "word", descending=True)
        )
        rows += [
            {
                "column": column,
                "word": text,
                "meaning": meant,
                "is_certain": fold(text) in certain or fold(text) == meant,
                "rows": count,
                "parts": json.dumps(dict(zip(parts, lines, strict=True)), ensure_ascii=False),
            }
            for text, meant, parts, lines, count in counts.head(_MOST_WORDS).rows()
        ]
    return rows
