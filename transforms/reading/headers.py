"""Which of a file's headers is which canonical column."""

import json
import re
from difflib import SequenceMatcher
from functools import lru_cache

from transforms.messages import Message
from transforms.reading.columns import COLUMNS, HEADERS, HINTS, REQUIRED, Source
from transforms.reading.limits import MAX_COLUMNS, FileRefused
from transforms.reading.settings import InputSettings
from transforms.reading.text import fold

_LONGEST_HEADER = 200
_MISSPELLING_SIMILARITY = 0.8


@lru_cache(maxsize=4096)
def header_key(header: str) -> str:
    """`ŞASİ NO.`, `sasi_no` and `SasiNo` are one header."""
    return re.sub(r"[\W_]+", "", fold(header[:_LONGEST_HEADER]))


class Headers:
    """The headers known for one kind of file, the customer's own before the built-in ones."""

    def __init__(self, source: Source, settings: InputSettings) -> None:
        self.source = source
        self.required = REQUIRED[source]
        own = {
            column: [header_key(one) for one in ([given] if isinstance(given, str) else given)]
            for column, given in settings.columns.items()
            if column in COLUMNS[source]
        }
        taken = {key for keys in own.values() for key in keys}
        self._keys = {
            column: own.get(column, [])
            + [key for key in map(header_key, (column, *HEADERS[column])) if key not in taken]
            for column in COLUMNS[source]
        }
        self._known = {key for keys in self._keys.values() for key in keys}

    def _key(self, cell: str) -> str:
        key = header_key(cell)
        if key in self._known or not cell.rstrip('" ').endswith((")", "]")):
            return key
        return header_key(re.split(r"[(\[]", cell)[0])  # a unit: Birim Fiyat (TL)

    def count(self, cells: list[str]) -> int:
        return len(self._known.intersection(map(self._key, cells[:MAX_COLUMNS])))

    def match(self, cells: list[str]) -> dict[str, list[int]]:
        """For each column found, the positions of the cells that have its best header."""
        keys = [self._key(cell) for cell in cells]
        found = {}
        for column, wanted in self._keys.items():
            if best := next((key for key in wanted if key in keys), None):
                found[column] = [index for index, key in enumerate(keys) if key == best]
        return found

    def unknown(self, cells: list[str]) -> list[str]:
        used = {index for indices in self.match(cells).values() for index in indices}
        return [cell.strip() for i, cell in enumerate(cells) if i not in used and cell.strip()]

    def suggest(self, cells: list[str]) -> str:
        """Likely entries of [input.columns] for the unknown headers."""
        found, unknown = self.match(cells), self.unknown(cells)
        scored = [
            (self._likeness(header, column), header, column)
            for column in self._keys
            if column not in found
            for header in unknown
        ]
        chosen: dict[str, str] = {}
        for score, header, column in sorted(scored, key=lambda one: -one[0]):
            if score and column not in chosen and header not in chosen.values():
                chosen[column] = header
        return ", ".join(
            f"{column} = {json.dumps(chosen[column], ensure_ascii=False)}"
            for column in self._keys
            if column in chosen
        )

    def _likeness(self, header: str, column: str) -> float:
        key = header_key(header)
        spelling = max(
            (SequenceMatcher(None, key, known).ratio() for known in self._keys[column]), default=0
        )
        if spelling >= _MISSPELLING_SIMILARITY:
            return 1 + spelling
        return max(
            (len(hint) / len(key) for hint in HINTS.get(column, ()) if hint in key), default=0
        )

    def refusal(self, rows: list[list[str]]) -> FileRefused:
        """Why none of these rows will do as the header."""
        filled = [row for row in rows if any(cell.strip() for cell in row)]
        if not filled:
            return FileRefused(Message("The file is empty."))
        cells = max(filled, key=lambda row: (self.count(row), _words(row)))
        details = {
            "missing": ", ".join(one for one in self.required if one not in self.match(cells)),
            "headers": ", ".join(cell.strip()[:40] for cell in cells[:30] if cell.strip()),
        }
        if suggestion := self.suggest(cells):
            return FileRefused(
                Message(
                    "No column was found for {missing} among the headers {headers}. "
                    "Name it under [input.columns], perhaps: {suggestion}",
                    suggestion=suggestion,
                    **details,
                )
            )
        return FileRefused(
            Message(
                "No column was found for {missing} among the headers {headers}. "
                "Name it under [input.columns].",
                **details,
            )
        )


def _words(cells: list[str]) -> int:
    return sum(cell.strip()[:1].isalpha() for cell in cells)
