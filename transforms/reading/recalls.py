"""The words by which an export says that a job was a recall or a service campaign."""

import re

from transforms.reading.text import fold

# Any text that tells of a recall matches this. DuckDB and Python read the pattern alike.
HINT = "(?i)recall|campa[iİ]gn|kampanya|ger[iİ][ _-]?[cç]a[gğ]"
_RECALL = r"recalls?|campaigns?|kampanya(si|sinda|lari?)?|geri ?cagi?r\w*"
# "No open recalls", "recall check", "the driver cannot recall", "kampanya indirimi" (a discount).
_NO_WORK = re.compile(
    rf"\b((no|non|not|cannot|t|without|outside)( \w+)? ({_RECALL})"
    rf"|(check|checked|checking|ask|asked)( \w+){{0,2}} ({_RECALL})"
    rf"|(driver|customer|operator) recalls"
    rf"|({_RECALL})( \w+)? (check|pending|due|price|discount|disi|harici|yok|degil|kontrol\w*"
    r"|sorgu\w*|indirim\w*|fiyat\w*))\b"
)
_NO_CAMPAIGN = {"", "0", "0 0", "n", "no", "none", "n a", "na", "false", "h", "hayir", "yok"}


def tells_of_a_recall(text: str) -> bool:
    """Whether a job type or a job's text says that a recall's work was done."""
    if not re.search(HINT, text):
        return False
    return bool(re.search(rf"\b({_RECALL})\b", _NO_WORK.sub("", _words(text))))


def names_a_campaign(cell: str) -> bool:
    """Whether a cell of the column `campaign` has a number or a yes, and not a no."""
    return _words(cell) not in _NO_CAMPAIGN


def _words(text: str) -> str:
    return re.sub(r"[\W_]+", " ", fold(text)).strip()
