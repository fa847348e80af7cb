"""Columns of words: the many words that exports use, each read as one of a few values."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from transforms.reading.text import fold

# The value that a cell's text stands for; None if the text is not understood.
Meaning = Callable[[str], str | None]


@dataclass(frozen=True)
class Vocabulary:
    """How one column's words are read. The values that they stand for are the column's own."""

    usual: Meaning
    """Reads the words that need no setting."""
    setting: str = ""
    """The key in [input] under which a workspace lists its own words, if it may."""
    example: str = ""
    """Of that setting, for the commented settings file."""
    is_compared: bool = False
    """Whether the column decides how a line counts, so that a word which an export has not used
    before is reported, and can hold the mail."""
    if_unknown: str | None = None
    """The value that is stored for a word which is not understood."""

    def meaning(self, text: str, own_words: Mapping[str, Sequence[str]]) -> str | None:
        """The workspace's own words come before the usual ones."""
        folded = fold(text)
        own = (value for value, words in own_words.items() if folded in map(fold, words))
        return next(own, None) or self.usual(text)


def first_match(*, whole_cell: bool = False, **patterns: str) -> Meaning:
    """The first value whose pattern matches some words of the cell, or else the `whole_cell`.

    A pattern sees the text without capitals or accents, and with a space for any punctuation.
    """
    test = re.fullmatch if whole_cell else re.search

    def meaning(text: str) -> str | None:
        words = re.sub(r"[\W_]+", " ", fold(text)).strip()
        found = (value for value, pattern in patterns.items() if test(rf"\b({pattern})\b", words))
        return next(found, None)

    return meaning
