"""One spelling for each vehicle, type, part and position, and one code for each part."""

import re
from collections.abc import Mapping
from functools import lru_cache

import polars as pl

from transforms.reading.inputs import INPUTS
from transforms.reading.text import fold

CODES = tuple(column.name for column in INPUTS if column.spelt_as == "code")
NAMES = tuple(column.name for column in INPUTS if column.spelt_as == "name")
# A run asks for each value's key several times. This is room for a large fleet's names and codes.
_MOST_KEYS = 200_000


@lru_cache(_MOST_KEYS)
def spelling_key(value: str, column: str) -> str:
    """The same for values that differ only in case, accents, spaces, dots or dashes.

    In a name, those between digits stay, and so does a leading sign: 1.5 is not 15, nor -1 1.
    """
    marks = r"[\s.\-\u2010-\u2015]+"
    pattern = marks if column in CODES else rf"(?<=[^0-9]){marks}|{marks}(?![0-9])"
    return re.sub(pattern, "", fold(value)) or value


def commonest_spelling(column: str, counts: Mapping[str, int]) -> str:
    """Of equals, the one with its accents, and for a name, the one that does not shout."""

    def merit(word: str) -> tuple[int, int, bool, str]:
        accents = sum(not letter.isascii() for letter in word.replace("İ", "I"))
        return -counts[word], -accents, column in NAMES and word.isupper(), word

    return min(counts, key=merit)


def in_one_spelling(names: pl.Series) -> pl.Series:
    """Each name in the commonest of its spellings, by the rule for a vehicle type in an export."""
    groups: dict[str, dict[str, int]] = {}
    for name, count in names.rename("name").drop_nulls().value_counts().rows():
        groups.setdefault(spelling_key(name, "vehicle_type"), {})[name] = count
    usual: dict[str, str] = {}
    for counts in groups.values():
        usual |= dict.fromkeys(counts, commonest_spelling("vehicle_type", counts))
    return names.replace(usual)
