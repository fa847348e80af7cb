"""Ways of reading and checking a file that runs no longer take."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal

import polars as pl

from transforms.base.messages import Message
from transforms.intake.checker import Checker
from transforms.intake.expectations import examine
from transforms.intake.spellings import commonest_spelling
from transforms.reading.evidence import Parsed
from transforms.reading.export import Export
from transforms.reading.formats.sheet import Sheet
from transforms.reading.headers import Headers
from transforms.reading.job_types import UNKNOWN_JOB, JobType, job_type
from transforms.reading.line_types import line_type
from transforms.reading.settings import InputSettings
from transforms.reading.tables import Table, find_tables
from transforms.reading.text import fold
from transforms.reading.words import parse_words

LineType = Literal["part", "labour", "towing", "other"]


def validate(exports: Sequence[Export]) -> list[dict[int, Message]]:
    """For each export, why each row that is rejected is, by row index."""
    return [found.rejected for found in examine(exports, Checker())] if exports else []


def respellings(
    column: str, values: Iterable[str], successors: Mapping[str, str]
) -> dict[str, str]:
    """What to write for values that differ in case or accents, where their counts are not known."""
    newer = {fold(old): new for old, new in successors.items()} if column == "part_code" else {}
    groups: dict[str, dict[str, str]] = {}
    for value in values:
        meant = newer.get(fold(value), value) if newer else value
        groups.setdefault(fold(meant), {})[value] = meant

    changes: dict[str, str] = {}
    for group in groups.values():
        if len(group) > 1 or newer:
            best = commonest_spelling(column, dict.fromkeys(group.values(), 1))
            changes |= {value: best for value in group if value != best}
    return changes


def parse_line_types(text: pl.Series) -> Parsed:
    """The kinds that a line_type column gives."""
    found = text.drop_nulls().unique().to_list()
    kinds = list(map(line_type, found))
    values = text.replace_strict(found, kinds, default=None, return_dtype=pl.String)
    return Parsed(values.cast(pl.String), text.is_not_null() & values.is_null())


def find_table(
    sheet: Sheet, headers: Headers, settings: InputSettings, previous: Table | None
) -> Table | None:
    """The first table of the sheet."""
    return next(iter(find_tables(sheet, headers, settings, previous)), None)


def parse_job_types(text: pl.Series, own_words: dict[JobType, list[str]]) -> Parsed:
    found = parse_words(text, lambda word: job_type(word, own_words))
    jobs = found.values.fill_null("failure").set(found.unreadable, UNKNOWN_JOB)
    return Parsed(jobs, found.unreadable)
