"""How far an order has come, from the words that exports use for it."""

import re
from typing import Literal

from transforms.reading.text import fold

Status = Literal["done", "open", "scheduled", "cancelled"]
# An SQL condition on a line: its work was done, or is under way.
TOOK_PLACE = "coalesce(order_status IN ('done', 'open'), true)"

# Whole cells only, since "not completed" and "closed, void" must not pass for done.
_WORDS: dict[Status, str] = {
    "done": r"done|closed|completed?|(work )?finished|invoiced|teco|clsd|kapali|kapandi|kapatildi"
    r"|tamamlandi|faturalandi|bitti",
    "open": r"open|opened|in progress|started|released|on hold|wip|(waiting|awaiting)( for)? parts"
    r"|acik|devam ediyor|islemde|parca bekliyor|parca bekleniyor",
    "scheduled": r"scheduled|planned|booked|not started|planlandi|randevu(lu)?|baslamadi",
    "cancelled": r"cancell?ed|void(ed)?|deleted|iptal( edildi)?|silindi",
}


def order_status(text: str, own_words: dict[Status, list[str]]) -> str | None:
    """The status that a cell names; None if it names none."""
    folded = fold(text)
    own = (status for status, words in own_words.items() if folded in map(fold, words))
    words = re.sub(r"[\W_]+", " ", folded).strip()
    usual = (status for status, pattern in _WORDS.items() if re.fullmatch(pattern, words))
    return next(own, None) or next(usual, None)
