"""The date in a file's name, and what is left of the name without it."""

import re
from calendar import monthrange
from datetime import date
from pathlib import Path

from transforms.reading.text import fold

NAMED_DATE = r"(20\d\d)[-_.]?([01]\d)(?:[-_.]?([0-3]\d))?"
_ANY_DATE = rf"{NAMED_DATE}|(\d\d?[-_.]){{0,2}}20\d\d"
# The words by which two files of one export differ: months, spans and versions.
_PASSING = (
    r"jan(uary)?|feb(ruary)?|mar(ch|t)?|apr(il)?|may(is)?|june?|july?|aug(ust)?|sep(tember)?"
    r"|oct(ober)?|nov(ember)?|dec(ember)?|ocak|subat|nisan|haziran|temmuz|agustos|eylul|ekim|kasim"
    r"|aralik|to|from|until|all|history|q[1-4]|v\d+|rev\w*|new|yeni|copy|kopya|final"
)


def date_in_name(name: str) -> date | None:
    """The date that a name has, year first. A month stands for its last day."""
    if not (found := re.search(NAMED_DATE, name)):
        return None
    year, month = int(found[1]), int(found[2])
    try:
        return date(year, month, int(found[3] or monthrange(year, month)[1]))
    except ValueError:
        return None


def undated_name(name: str) -> str:
    """The same for service_to_2025-04.csv and Service May 2025 (2).xlsx."""
    stem = re.sub(rf"{_ANY_DATE}|\(\d+\)", " ", fold(str(Path(name).with_suffix(""))))
    return " ".join(
        word for word in re.findall(r"[^\W_]+", stem) if not re.fullmatch(_PASSING, word)
    )
