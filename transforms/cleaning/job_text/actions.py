"""What was done in a job, by its text. The words are model-written."""

import re
from typing import Literal

Action = Literal["repair", "check", "wash", "adjust"]

# On folded text, in the order in which they decide: "checked and replaced" is a replacement.
_DONE: dict[Action, str] = {
    "repair": r"replac\w*|rep?lc?d?|renew\w*|chang(e|ed|ing)|c o|swap\w*|r r|fit(ted)?|install\w*"
    r"|repair(ed|ing|s)?|fix(ed)?|weld\w*|rebuil[dt]|overhaul\w*|relined?|reseal\w*"
    r"|degis\w*|yenilen\w*|onar\w*|tamir\w*|takil(di|acak)|kaynak|revizyon\w*",
    "wash": r"wash(ed|ing)?|clean(ed|ing)?|valet\w*|yika\w*|temizl\w*",
    "adjust": r"adjust(ed|ing|ment)?|(re)?tighten\w*|(re)?torqued?|align\w*|calibrat\w*|reset"
    r"|top(ped)? up|refill\w*|regas\w*|greas(e|ed|ing)|lubricat\w*|bleed|bled|rotat(e|ed|ion)"
    r"|ayar\w*|sikil\w*|yaglan\w*|yaglama|gresle\w*|ilave\w*|kalibras\w*",
    "check": r"check(ed|ing|s)?|inspect\w*|test(ed|ing)?|examin\w*|diagnos\w*|investigat\w*"
    r"|sampl(e|ed|es|ing)|kontrol\w*|muayene\w*|incelen\w*|tespit\w*",
}
_FAULT = (
    r"leak\w*|broken?|burst|blown|crack(ed|s)?|fail(ed|ure|ing)?|faulty?|flat|worn|nois[ey]|stuck"
    r"|damaged?|seized|no|not|won t|ariza\w*|kacak\w*|kacagi|kacir\w*|kirik|patla\w*|catla\w*"
    r"|bozuk|\w+m[iu]yor"
)
# These name parts, whatever their words are otherwise.
_PART_NAMES = r"(repair|service|overhaul) kit|check valve|torque (rod|converter)|flat (washer|bar)"
_PART_NAMES += r"|tamir takim\w*|kontrol (unite|valf|modul|panel)\w*|ayar (valf|kol|civata|pul)\w*"
_ACTIONS = {action: re.compile(rf"\b({words})\b") for action, words in _DONE.items()}
_OF_A_JOB = re.compile(rf"\b({'|'.join([*_DONE.values(), _FAULT])})\b")


def action_of(words: str) -> Action:
    """A text that only names a part or a fault is taken for its repair."""
    words = re.sub(_PART_NAMES, "", words)
    return next((action for action, found in _ACTIONS.items() if found.search(words)), "repair")


def tells_of_a_job(words: str) -> bool:
    """Whether it has a word for work or a fault, which a part's name does not."""
    return bool(_OF_A_JOB.search(re.sub(_PART_NAMES, "", words)))
