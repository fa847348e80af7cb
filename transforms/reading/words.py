"""Columns of text: names, codes and job types."""

from collections.abc import Callable

import polars as pl

from transforms.reading.evidence import Parsed
from transforms.reading.formats.sheet import STORED_NUMBER
from transforms.reading.text import unescaped

_IDENTIFIERS = ("work_order", "vehicle_id", "part_code")
# What Excel leaves of a long code: 1.23457E+16 no longer tells one vehicle from another.
_ROUNDED_CODE = r"^[0-9][.,][0-9]+[eE]\+[0-9]+$"
# #N/A, #DIV/0! and #NAME? in Excel's languages, and a column that was too narrow.
_ERROR_CELL = r"(?i)^#(N/A|YOK|NV|[\w/ ]+[!?]|#+)$"


def parse_text(cells: pl.DataFrame) -> dict[str, Parsed]:
    parsed = {}
    for written in cells:
        text = unescaped(written).str.strip_prefix(STORED_NUMBER)
        unreadable = pl.repeat(False, len(cells), eager=True)
        # Each step is slow and seldom needed, so a quick test comes first.
        if text.str.starts_with('="').any():  # how exporters make Excel keep leading zeros
            text = text.str.replace(r'^="(.*)"$', "${1}")
        if (text.str.len_bytes() != text.str.len_chars()).any():
            text = text.str.normalize("NFC")
        if text.str.starts_with("#").any():
            unreadable = text.str.contains(_ERROR_CELL).fill_null(False)
        unpadded = None
        if text.name in _IDENTIFIERS:
            text = _unformatted(text)
            unreadable |= text.str.contains(_ROUNDED_CODE).fill_null(False)
            if (padded := written.str.starts_with(STORED_NUMBER + "0")).any():
                unpadded = text.str.replace_all("^[0 -]+|[ -]", "").set(
                    ~padded.fill_null(False), None
                )
        parsed[text.name] = Parsed(text, unreadable, alias=unpadded)
    return parsed


def _unformatted(codes: pl.Series) -> pl.Series:
    """A column of whole numbers that a program wrote as 1001.0, or with thousands as 1,001."""

    def all_match(pattern: str) -> bool:
        return codes.head(20).str.contains(pattern).all() and codes.str.contains(pattern).all()

    if (all_match(r"^[0-9]+[.,]00?$") and codes.name != "part_code") or all_match(r"^[0-9]+\.0$"):
        return codes.str.replace(r"[.,]0+$", "")
    # Makers do write part codes such as 51.254.
    if codes.name != "part_code" and all_match(r"^[1-9][0-9]{0,2}([.,][0-9]{3})*$"):
        return codes.str.replace_all("[.,]", "")
    return codes


def parse_words(text: pl.Series, meaning: Callable[[str], str | None]) -> Parsed:
    """A column of a few different words, each of which is looked up once."""
    found = text.drop_nulls().unique()
    meanings = pl.Series(map(meaning, found.str.strip_prefix(STORED_NUMBER)), dtype=pl.String)
    values = text.replace_strict(found, meanings, default=None, return_dtype=pl.String)
    return Parsed(values.cast(pl.String), text.is_not_null() & values.is_null())
