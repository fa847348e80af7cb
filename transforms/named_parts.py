"""Settings that name a part and have no effect, since a mistyped code would pass unseen."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches

from transforms.messages import Message, notice
from transforms.part_settings import KnownParts
from transforms.reading.text import fold
from transforms.warehouse.results import Row


def unknown_parts(setting: str, codes: Iterable[str], parts: Collection[str]) -> list[Row]:
    messages = [_unknown(setting, code, parts) for code in codes if code not in parts]
    return [notice("settings", "warning", message) for message in messages]


def unknown_types(known: KnownParts, types: Collection[str]) -> list[Row]:
    """A warning for each vehicle type under [parts] that no vehicle has."""
    present = set(map(fold, types))
    messages = [
        Message(
            "[parts] gives {code} the vehicle type {name}, which no vehicle has.",
            code=code,
            name=name,
        )
        for code, part in known.items()
        for name in part.vehicle_types or ()
        if fold(name) not in present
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
    folded = {fold(part): part for part in sorted(parts)}
    for nearest in get_close_matches(fold(code), folded, n=1):
        return Message("{text} Did you mean {code}?", text=message, code=folded[nearest])
    return message
