"""What a file holds, by its name."""

import re
from fnmatch import fnmatchcase
from pathlib import Path

from transforms.reading.columns import Source
from transforms.reading.settings import InputSettings
from transforms.reading.text import fold

PLANNED_WORDS = frozenset(
    {"planned", "preventive", "preventative", "scheduled", "periodic", "routine"}
    | {"planli", "periyodik", "onleyici", "koruyucu"}
)
# The built-in patterns stand for whole words: yolcu is a passenger, and Stockport a town.
_WHOLE_WORDS = {
    "yol*": r"yol(da|yardim\w*)?(?![a-z])",
    "stock*": r"stock(s|list\w*|levels?|counts?|take|report|file|on\w*)?(?![a-z])",
}


def is_planned_work(name: str) -> bool:
    """Whether a file's name says that it holds planned work, as planned_2025-01.csv does."""
    return not PLANNED_WORDS.isdisjoint(re.findall("[a-z]+", fold(Path(name).stem)))


def source_of(name: str, settings: InputSettings) -> Source:
    """What the settings or the file's name say that it holds."""
    settings = settings.for_file(name)
    patterns: dict[Source, list[str]] = {
        "vehicles": settings.vehicles_files,
        "stock": settings.stock_files,
        "roadside": settings.roadside_files,
    }
    file_name = fold(Path(name).name)
    for source, wanted in patterns.items():
        if any(_matches(file_name, fold(pattern)) for pattern in wanted):
            return settings.source or source
    return settings.source or "service"


def work_order_source(name: str) -> Source:
    """For a file whose columns are those of work orders, though its name begins otherwise."""
    return "roadside" if re.search(r"roadside|yol.?yardim", fold(Path(name).name)) else "service"


def _matches(name: str, pattern: str) -> bool:
    word = _WHOLE_WORDS.get(pattern)
    return bool(re.match(word, name)) if word else fnmatchcase(name, pattern)
