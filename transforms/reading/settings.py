"""How exports are read."""

from datetime import date
from difflib import get_close_matches
from fnmatch import fnmatchcase
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

from pydantic import Field, PositiveFloat, create_model, field_validator

from transforms.base.section import Section
from transforms.reading.columns import HEADERS, JobType, Source
from transforms.reading.file_names import date_in_name
from transforms.reading.inputs import INPUTS, InputColumn
from transforms.reading.text import fold
from transforms.reading.vocabulary import Vocabulary


class _Layout(Section):
    """How a file's cells are written, and which of them are taken."""

    date_order: Literal["dmy", "mdy"] | None = None
    """How to read 01/02/2024 when the file does not show it. Unset: dotted dates are day-first,
    and a column that could be either is refused."""
    decimal: Literal[",", "."] | None = None
    """The decimal mark, for a number such as 1.450 when the file does not show it."""
    encoding: str | None = None
    """The code page of text files that are not Unicode. Unset: cp1254, then cp1252."""

    columns: dict[str, str | list[str]] = {}
    """Your own header, or several, for a column: vehicle_id = "Bus"."""
    ignored_headers: list[str] = []
    """Headers that are not read, although they are known: ["Registration Date"]."""
    ignored_sheets: list[str] = []
    """Sheets of a workbook, or files in a zip, that are not read."""
    codes: dict[str, dict[str, str]] = {}
    """What the codes in a column stand for: dealer.3001 = "Ankara". Others are read as they are."""
    keep: dict[str, list[str | int]] = {}
    """Load only the rows with these values, by the file's own header: Action = ["Replace"]."""


def _own_words_field(column: InputColumn, example: str) -> Any:
    *others, last = column.meanings
    manual = f"Your own words for {', '.join(others)} and {last}: {example}."
    return dict[Literal[column.meanings], list[str]], Field({}, description=manual)  # type: ignore[name-defined]


if TYPE_CHECKING:
    _WithOwnWords = _Layout
else:
    # One key for each column of words that declares a setting, such as job_types.
    _WithOwnWords = create_model(
        "_WithOwnWords",
        __base__=_Layout,
        **{
            column.words.setting: _own_words_field(column, column.words.example)
            for column in INPUTS
            if column.words and column.words.setting
        },
    )


class _Reading(_WithOwnWords):
    """The keys that can be given for all files, or for some."""

    job_type: JobType | None = None
    """The job type of the lines that give none. Unset: failure, or as the file's name says."""
    source: Source | None = None
    """What a file holds, for use in [[input.files]]. Unset: as its name says."""
    vehicle_from: Literal["title", "sheet"] | None = None
    """Where the vehicle is named in a file that has no column for it."""
    currency: str | None = None
    """The currency of the prices that name none. Unset: the report's."""
    exchange_rates: dict[str, PositiveFloat] = {}
    """What one unit of another currency is worth in the report's: EUR = 50."""
    distance_unit: Literal["km", "mi", "m", "hours"] | None = None
    """The unit of the odometer readings that name none. Unset: as in usage.unit."""

    @field_validator("columns", "codes")
    @classmethod
    def _known_columns(cls, columns: dict[str, Any]) -> dict[str, Any]:
        for column in columns:
            if column not in HEADERS:
                nearest = get_close_matches(column, HEADERS, n=1, cutoff=0)[0]
                raise ValueError(f"there is no column {column}; the nearest is {nearest}")
        return columns

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        try:
            "a".encode(encoding or "utf-8")
        except LookupError:
            raise ValueError(f"{encoding} is not a code page such as cp1250") from None
        return encoding


class FileSettings(_Reading):
    """How some of the exports are read. A key that is left out is as in [input]."""

    match: str = Field(min_length=1)
    """Their names, such as "planned_*", or paths in the inbox. Case and accents do not matter."""
    since: date | None = None
    """Only those whose name has this date or a later one. A month counts as its last day."""

    def _applies_to(self, name: str) -> bool:
        named = any(fnmatchcase(fold(form), fold(self.match)) for form in (name, Path(name).name))
        return named and (not self.since or (date_in_name(name) or date.min) >= self.since)


class InputSettings(_Reading):
    """How exports are read."""

    english_headers: bool | None = None
    """Whether the usual headers of English fleet, dealer and SAP exports are read by themselves.
    Unset: yes, unless version 0.2 or earlier has run the workspace: its lines would change."""
    vehicles_files: list[str] = ["vehicles*", "araclar*"]
    """Names of the fleet register's files. Case and accents do not matter."""
    stock_files: list[str] = ["stock*", "stok*"]
    """Names of stock files."""
    roadside_files: list[str] = ["roadside*", "yol*"]
    """Names of roadside-assistance files. Any other file is workshop service."""
    files: list[FileSettings] = []
    """One [[input.files]] table for each system that writes its exports differently: `match`, a
    file name such as "planned_*", and any of the keys above that say how to read."""

    def own_words(self, vocabulary: Vocabulary) -> dict[str, list[str]]:
        """The workspace's words for each value of a column of words."""
        return getattr(self, vocabulary.setting) if vocabulary.setting else {}

    def for_file(self, name: str) -> Self:
        """These settings with the entries of `files` that match, in order. Tables are merged."""
        given: dict[str, Any] = {}
        for entry in self.files:
            if entry._applies_to(name):
                for key in entry.model_fields_set - {"match", "since"}:
                    value, before = getattr(entry, key), given.get(key, getattr(self, key))
                    given[key] = before | value if isinstance(value, dict) and value else value
        return self.model_copy(update=given)
