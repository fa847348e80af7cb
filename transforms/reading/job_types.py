"""Why a job was done, from the words that workshops use for it."""

import re
from typing import Literal

from transforms.reading.recalls import tells_of_a_recall
from transforms.reading.text import fold

JobType = Literal["failure", "preventive", "accident"]
# Whole cells whose meaning is certain. That of any other is inferred from the words in it.
JOB_WORDS: dict[JobType, tuple[str, ...]] = {
    "failure": ("failure", "Arıza", "breakdown", "corrective"),
    "preventive": ("preventive", "Bakım", "preventative", "Periyodik Bakım", "Önleyici Bakım"),
    "accident": ("accident", "Kaza"),
}
# The job type of a line whose own cannot be understood. It renews the part, and is no failure.
UNKNOWN_JOB = "unknown"

# Whole words, or the stems of Turkish ones. "Service" and "servis" could mean any of them.
_WORDS = {
    "accident": r"accidents?|collision|crash|damaged?|vandal\w*|kaza(si)?|hasar\w*|kasko",
    "unplanned": r"unplanned|unscheduled|corrective|emergency|plansiz|duzeltici|acil",
    "failure": r"fail(ure|ed)s?|breakdowns?|repairs?|warranty|faults?|defects?|roadside|cm|goodwill"
    r"|ariza\w*|onarim\w*|tamir\w*|garanti\w*|yardim\w*",
    "preventive": r"pm[a-d]?|preventive|preventative|planned|scheduled|periodic|routine|maintenance"
    r"|inspection|recall|campaign|bakim\w*|periyodik|onleyici|koruyucu|planli|kampanya\w*|muayene",
}
_NEGATION = re.compile(r"\b(no|non|not|un|out|disi|degil|harici)\b")
# SAP's order types, such as PM01, mean what each company has made them mean.
_CODE = re.compile(r"\bpm\W?\d")


def job_type(text: str, own_words: dict[JobType, list[str]]) -> str | None:
    """The job type that a cell names; None if it names none, or two."""
    folded = fold(text)
    for job, words in (*own_words.items(), *JOB_WORDS.items()):
        if folded in map(fold, words):
            return job
    if tells_of_a_recall(text):  # also beside "warranty" or "repair"
        return "preventive"
    words_only = re.sub(r"[\W_]+", " ", folded)
    found = {job for job, pattern in _WORDS.items() if re.search(rf"\b({pattern})\b", words_only)}
    if _NEGATION.search(words_only) or _CODE.search(words_only):
        return None
    if "accident" in found:  # an accident's repair
        return None if "preventive" in found else "accident"
    if "unplanned" in found:  # unplanned maintenance
        return "failure"
    return found.pop() if len(found) == 1 else None
