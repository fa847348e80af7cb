"""How far an order has come, and which orders count."""

import re

from transforms.reading.vocabulary import first_match

# An SQL condition on a line: its work was done, or is under way.
TOOK_PLACE = "coalesce(order_status IN ('done', 'open'), true)"
_IN_WORDS = first_match(
    whole_cell=True,  # or "not completed" and "closed, void" would pass for done
    done=r"done|closed|completed?|(work )?finished|invoiced|teco|clsd|kapali|kapandi"
    r"|kapatildi|tamamlandi|faturalandi|bitti",
    open=r"open|opened|in progress|pending|started|released|on hold|wip|acik|devam ediyor"
    r"|(waiting|awaiting)( for)? parts|islemde|parca bekliyor|parca bekleniyor",
    scheduled=r"scheduled|planned|booked|not started|planlandi|randevu(lu)?|baslamadi",
    cancelled=r"cancell?ed|void(ed)?|deleted|iptal( edildi)?|silindi",
)
# SAP lists all that holds for an order, such as REL PCNF MACM. The first match here decides.
_OF_SAP = {
    "cancelled": {"DLFL", "DLT", "NCMP"},
    "done": {"TECO", "CLSD", "CNF"},
    "open": {"REL", "PCNF"},
    "scheduled": {"CRTD"},
}


def order_status(text: str) -> str | None:
    """The status that a cell's words, or SAP's codes in it, stand for."""
    is_codes = re.fullmatch(r"[A-Z]{3,4}(\s+[A-Z]{3,4})*", text) and "NOT" not in text.split()
    codes = set(text.split()) if is_codes else set()
    return next((name for name, own in _OF_SAP.items() if own & codes), None) or _IN_WORDS(text)
