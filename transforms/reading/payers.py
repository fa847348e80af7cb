"""Who paid for a job, from the words that exports use for it."""

import re
from typing import Literal

from transforms.reading.text import fold

Payer = Literal["warranty", "goodwill", "contract", "customer"]

# The first that a text has decides, so that "out of warranty" is the customer's.
_WORDS: dict[Payer, str] = {
    "customer": r"customer|retail|cp|(out of|non|no) warranty|musteri|ucretli"
    r"|garanti (disi|harici)",
    "goodwill": r"good ?will|policy|kulans|iyi ?niyet",
    "contract": r"contract|r m|sozlesme\w*|bakim (paketi|anlasmasi)",
    "warranty": r"warranty|recall|garanti\w*",
}


def payer_of(text: str, own_words: dict[Payer, list[str]]) -> str | None:
    """The payer that a cell names, or that a job type implies; None if there is none."""
    folded = fold(text)
    own = (payer for payer, words in own_words.items() if folded in map(fold, words))
    words = re.sub(r"[\W_]+", " ", folded)
    usual = (payer for payer, pattern in _WORDS.items() if re.search(rf"\b({pattern})\b", words))
    return next(own, None) or next(usual, None)
