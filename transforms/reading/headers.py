"""Which of a file's headers is which canonical column."""

import json
import re
from collections.abc import Collection, Sequence
from difflib import SequenceMatcher
from functools import lru_cache

from transforms.base.messages import Message
from transforms.reading.columns import HEADERS, HINTS, READ, REQUIRED, Source
from transforms.reading.formats.limits import MAX_COLUMNS, FileRefused
from transforms.reading.inputs import ATTRIBUTES, INPUTS
from transforms.reading.profile import Heading, headings, looks_of
from transforms.reading.settings import InputSettings
from transforms.reading.text import fold, header_words

_NOT_HINTS = {column.name: column.not_hints.split() for column in INPUTS}
_ENGLISH = {
    declared.name: declared.english.split(" | ") if declared.english else [] for declared in INPUTS
}
_LONGEST_HEADER = 200
_SHORT_HINT = 4
_MISSPELLING_SIMILARITY = 0.8
_VEHICLE_TITLE = re.compile(r"\b(vehicle|bus|truck|plate|vin|arac|plaka|sasi)\b[\w ]{0,9}:")


@lru_cache(maxsize=4096)
def header_key(header: str) -> str:
    """`ŞASİ NO.`, `sasi_no` and `SasiNo` are one header."""
    return re.sub(r"[\W_]+", "", fold(header[:_LONGEST_HEADER]))


def built_in_headers(column: str, *, english: bool) -> list[str]:
    """The keys of the headers that need no setting, the best first."""
    return list(map(header_key, (column, *HEADERS[column], *(_ENGLISH[column] if english else ()))))


class HeadersUnknown(FileRefused):
    """A refusal that says what the file's columns look like, so that they can be recognised."""

    def __init__(self, message: Message, found: list[Heading]) -> None:
        super().__init__(message)
        self.headings = found


class Headers:
    """The headers known for one kind of file, the customer's own before the built-in ones."""

    def __init__(self, source: Source, settings: InputSettings) -> None:
        self.source = source
        in_titles = settings.vehicle_from and "date_in" in REQUIRED[source]
        self.required = ("date_in",) if in_titles else REQUIRED[source]
        own = {
            column: [
                header_key(written) for written in ([given] if isinstance(given, str) else given)
            ]
            for column, given in settings.columns.items()
            if column in READ[source]
        }
        self._ignored = set(map(header_key, settings.ignored_headers))
        self._own, self._set_aside = own, set(map(header_key, settings.keep)) | self._ignored
        taken = {key for keys in own.values() for key in keys}
        english = settings.english_headers is not False
        self._keys = {
            column: own.get(column, [])
            + [key for key in built_in_headers(column, english=english) if key not in taken]
            for column in READ[source]
            if column != ATTRIBUTES
        }
        self._known = {key for keys in self._keys.values() for key in keys}

    def _key(self, cell: str) -> str:
        if (key := header_key(cell)) in self._ignored:
            return f"ignored {key}"
        if key in self._known or not cell.rstrip('" ').endswith((")", "]")):
            return key
        # Without its unit, as in Birim Fiyat (TL), or else without all that is in brackets.
        first, *others = re.split(r"[(\[]", cell)
        unitless = header_key(" ".join([first, *others[:-1]]))
        return unitless if unitless in self._known else header_key(first)

    def count(self, cells: list[str]) -> int:
        return len(self._known.intersection(map(self._key, cells[:MAX_COLUMNS])))

    def match(self, cells: list[str]) -> dict[str, list[int]]:
        """For each column found, the positions of the cells that have its best header."""
        keys = [self._key(cell) for cell in cells]
        found = {}
        for column, wanted in self._keys.items():
            if best := next((key for key in wanted if key in keys), None):
                found[column] = [index for index, key in enumerate(keys) if key == best]
        if "plate" in found and found["plate"] == found.get("vehicle_id"):
            del found["plate"]
        return found

    def suffice(self, found: Collection[str]) -> bool:
        """Whether these columns make a table: a whole one, or one of part lines by order number."""
        return set(self.required) <= set(found) or self.are_part_lines(found)

    def are_part_lines(self, found: Collection[str]) -> bool:
        """Whether these columns name parts and their orders, which must be in another table."""
        has_part = "part_code" in found or "part_name" in found
        return has_part and "work_order" in found and not {"vehicle_id", "date_in"} & set(found)

    def rivals(self, cells: list[str]) -> dict[str, tuple[str, str]]:
        """Where the settings name two of these headers for a column: the one used, and another."""
        written = {self._key(cell): cell.strip() for cell in cells}
        present = {
            column: [written[key] for key in dict.fromkeys(keys) if key in written]
            for column, keys in self._own.items()
        }
        return {column: (twins[0], twins[1]) for column, twins in present.items() if len(twins) > 1}

    def unknown(self, cells: list[str]) -> list[str]:
        used = {index for indices in self.match(cells).values() for index in indices}
        return [cell.strip() for i, cell in enumerate(cells) if i not in used and cell.strip()]

    def suggest(self, cells: list[str], samples: Sequence[list[str]] = ()) -> str:
        """Likely entries of [input.columns] for the unknown headers."""
        return ", ".join(
            f"{column} = {json.dumps(header, ensure_ascii=False)}"
            for column, header in self.suggestions(cells, samples).items()
        )

    def suggestions(self, cells: list[str], samples: Sequence[list[str]] = ()) -> dict[str, str]:
        """A likely header for each column that is missing. Its values in `samples` must fit."""
        found, unknown = self.match(cells), self.unknown(cells)
        # Beside an order's total and with no part, another cost is a share of that total.
        if "order_total" in found and not found.keys() & {"part_code", "part_name"}:
            found |= {"unit_price": [], "line_total": []}
        scored = [
            (self.likeness(header, column), header, column)
            for column in self._keys
            if column not in found and column != "plate"  # alone, a plate names the vehicle
            for at, header in enumerate(map(str.strip, cells))
            if header in unknown and header_key(header) not in self._set_aside
            if self._fits(column, [row[at] for row in samples if row[at:]])
        ]
        chosen: dict[str, str] = {}
        for score, header, column in sorted(scored, key=lambda pair: -pair[0]):
            if score and column not in chosen and header not in chosen.values():
                chosen[column] = header
        return {column: chosen[column] for column in self._keys if column in chosen}

    def is_misspelt(self, header: str, column: str) -> bool:
        return self.likeness(header, column) > 1

    def _fits(self, column: str, values: list[str]) -> bool:
        kinds = [looks_of(value.strip()) for value in values if re.search(r"\w", value)]
        kind = READ[self.source][column]
        wanted: tuple[str, ...] = (kind if kind in ("date", "number") else "text",)
        if column in ("work_order", "vehicle_id", "part_code", "position", "job_type"):
            wanted = ("text", "number")
        return 2 * sum(kind in wanted for kind in kinds) >= len(kinds)

    def likeness(self, header: str, column: str) -> float:
        key = header_key(header)
        if key in map(header_key, _ENGLISH[column]):
            return 2
        spelling = max(
            SequenceMatcher(None, key, known).ratio()
            for known in (*self._own.get(column, ()), *built_in_headers(column, english=False))
        )
        if spelling >= _MISSPELLING_SIMILARITY:
            return 1 + spelling
        if any(word in key for word in _NOT_HINTS[column]):
            return 0
        hints = (hint for hint in HINTS.get(column, ()) if _has_hint(header, hint))
        return max((len(hint) / len(key) for hint in hints), default=0)

    def refusal(self, rows: list[list[str]]) -> FileRefused:
        """Why none of these rows will do as the header."""
        filled = [row for row in rows if any(cell.strip() for cell in row)]
        if not filled:
            return FileRefused(Message("The file is empty."))
        cells = max(filled, key=lambda row: (self.count(row), count_words(row)))
        if doubt := self._other_cause(filled, cells):
            return FileRefused(doubt)
        details = {
            "missing": ", ".join(name for name in self.required if name not in self.match(cells)),
            "headers": ", ".join(cell.strip()[:40] for cell in cells[:30] if cell.strip()),
        }
        samples = filled[filled.index(cells) + 1 :]
        message = Message(
            "No column was found for {missing} among the headers {headers}. "
            "Name it under [input.columns].",
            **details,
        )
        if suggestion := self.suggest(cells, samples):
            message = Message(
                "No column was found for {missing} among the headers {headers}. "
                "Name it under [input.columns], perhaps: {suggestion}",
                suggestion=suggestion,
                **details,
            )
        positions = {column: found[0] for column, found in self.match(cells).items()}
        return HeadersUnknown(message, headings(cells, samples, positions))

    def _other_cause(self, rows: list[list[str]], cells: list[str]) -> Message | None:
        if self.source not in ("service", "roadside"):
            return None
        found = self.match(cells)
        for source, telling in (("stock", "on_hand"), ("vehicles", "retired_date")):
            if telling in Headers(source, InputSettings()).match(cells) and "date_in" not in found:  # type: ignore[arg-type]
                return Message(
                    "Its name says work orders, but its columns are those of {source}. Rename it, "
                    'or give it source = "{source}" in [[input.files]].',
                    source=source,
                )
        titles = [" ".join(row) for row in rows[: rows.index(cells)]]
        if "date_in" in found and any(_VEHICLE_TITLE.search(fold(title)) for title in titles):
            return Message(
                "No column was found for vehicle_id. If a title names the vehicle, set input."
                'vehicle_from = "title".'
            )
        return None


def _has_hint(header: str, hint: str) -> bool:
    """A short hint must be a word, or an end of the only word: a department is no part."""
    if len(hint) > _SHORT_HINT:
        return hint in header_key(header)
    words = header_words(header[:_LONGEST_HEADER])
    return bool(re.search(rf"\b{hint}s?\b|^{hint}\w*$|^\w*{hint}$", words))


def count_words(cells: list[str]) -> int:
    return sum(cell.strip()[:1].isalpha() for cell in cells)
