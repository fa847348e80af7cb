"""The declared columns by kind of file and by kind of value."""

from typing import get_args

from transforms.reading.inputs import INPUTS
from transforms.reading.inputs import Kind as Kind
from transforms.reading.inputs import Source as Source
from transforms.reading.job_types import JOB_WORDS as JOB_WORDS
from transforms.reading.job_types import JobType as JobType

READ: dict[Source, dict[str, Kind]] = {
    source: {column.name: column.kind for column in INPUTS if source in column.sources}
    for source in get_args(Source)
}
KINDS = {column.name: column.kind for column in INPUTS if column.format}
# The columns that are stored, by kind of file.
COLUMNS: dict[Source, dict[str, Kind]] = {
    source: {name: kind for name, kind in read.items() if name in KINDS}
    for source, read in READ.items()
}
# What all the lines of one order share.
OF_AN_ORDER = tuple(column.name for column in INPUTS if column.of_order and column.format)
# A row without one of these is rejected. The first of each is the vehicle or part that it is about.
REQUIRED: dict[Source, tuple[str, ...]] = {
    "roadside": ("vehicle_id", "date_in"),
    "service": ("vehicle_id", "date_in"),
    "vehicles": ("vehicle_id",),
    "stock": ("part_code",),
}
HEADERS = {column.name: tuple(column.headers.split(" | ")) for column in INPUTS}
HINTS = {column.name: tuple(column.hints.split()) for column in INPUTS if column.hints}
DECLARED = {column.name: column for column in INPUTS}
VOCABULARIES = {column.name: column.words for column in INPUTS if column.words}
# The columns whose words are compared from one export to the next.
COMPARED_WORDS = {name: words for name, words in VOCABULARIES.items() if words.is_compared}
