"""Settings that name a part and have no effect, since a mistyped code would pass unseen."""

from collections.abc import Collection, Iterable, Mapping
from difflib import get_close_matches

from transforms.messages import Message, notice
from transforms.warehouse.results import Row


def unknown_parts(named: Mapping[str, Iterable[str]], parts: Collection[str]) -> list[Row]:
    """`named` holds the part codes by the setting that lists them."""
    messages = [
        _unknown(setting, code, parts)
        for setting, codes in named.items()
        for code in codes
        if code not in parts
    ]
    return [notice("settings", "warning", message) for message in messages]


def unused_priors(
    priors: Iterable[str], parts: Collection[str], critical: Collection[str]
) -> list[Row]:
    messages = [
        Message(
            "The prior for {code} is not used, since only critical parts are fitted. "
            "ranking.pin puts it on the list.",
            code=code,
        )
        for code in priors
        if code in parts and code not in critical
    ]
    return [notice("settings", "warning", message) for message in messages]


def _unknown(setting: str, code: str, parts: Collection[str]) -> Message:
    message = Message(
        "{setting} names {code}, which is not among the cleaned parts.", setting=setting, code=code
    )
    by_lower_case = {part.lower(): part for part in parts}
    for nearest in get_close_matches(code.lower(), by_lower_case, n=1):
        return Message("{text} Did you mean {code}?", text=message, code=by_lower_case[nearest])
    return message
