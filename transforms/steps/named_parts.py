"""Settings that name parts: in which spelling, and which have no effect and would pass unseen."""

from collections.abc import Collection, Iterable, Mapping
from difflib import get_close_matches
from typing import Any

from transforms.base.messages import Message, notice
from transforms.base.part_settings import KnownParts
from transforms.cleaning.settings import CleaningSettings
from transforms.intake.spellings import spelling_key
from transforms.life_models.settings import LifeSettings
from transforms.ranking.settings import RankingSettings
from transforms.reading.text import fold
from transforms.warehouse.results import Row


def in_the_exports_spelling(
    codes: Collection[str],
    cleaning: CleaningSettings,
    ranking: RankingSettings,
    life: LifeSettings,
    known: KnownParts,
    successors: Mapping[str, str] | None = None,
) -> tuple[CleaningSettings, RankingSettings, LifeSettings, KnownParts]:
    """The settings with each part named as in `codes`, whose commonest spelling may change.

    What is set for a superseded code holds for its successor.
    """
    newer = {spelling_key(old, "part_code"): new for old, new in (successors or {}).items()}
    by_key: dict[str, list[str]] = {}
    for code in codes:
        by_key.setdefault(spelling_key(code, "part_code"), []).append(code)

    def spelt(code: str) -> str:
        code = newer.get(spelling_key(code, "part_code"), code)
        alike = by_key.get(spelling_key(code, "part_code"), [])
        return alike[0] if len(alike) == 1 else code

    def keyed(table: Mapping[str, Any]) -> dict[str, Any]:
        own_last = sorted(table, key=lambda code: spelling_key(code, "part_code") not in newer)
        return {spelt(code): table[code] for code in own_last}

    lists = {name: tuple(map(spelt, getattr(ranking, name))) for name in ("pin", "exclude")}
    kept = (*map(spelt, cleaning.not_companions), *lists["pin"])
    return (
        cleaning.model_copy(update={"prices": keyed(cleaning.prices), "not_companions": kept}),
        ranking.model_copy(update=lists),
        life.model_copy(update={"priors": keyed(life.priors)}),
        keyed(known),
    )


def unknown_parts(setting: str, codes: Iterable[str], parts: Collection[str]) -> list[Row]:
    messages = [_unknown(setting, code, parts) for code in codes if code not in parts]
    return [notice("settings", "warning", message) for message in messages]


def unknown_types(known: KnownParts, types: Collection[str]) -> list[Row]:
    """A warning for each vehicle type under [parts] that no vehicle has."""
    present = {spelling_key(name, "vehicle_type") for name in types}
    messages = [
        Message(
            "[parts] gives {code} the vehicle type {name}, which no vehicle has.",
            code=code,
            name=name,
        )
        for code, part in known.items()
        for name in part.vehicle_types or ()
        if spelling_key(name, "vehicle_type") not in present
    ]
    return [notice("settings", "warning", message) for message in messages]


def unknown_factors(life: LifeSettings, known: KnownParts, offered: Collection[str]) -> list[Row]:
    """A warning for each factor in the settings that the records do not have."""
    named = {*life.factors, *life.not_factors}
    named |= {name for part in known.values() for name in (*part.factors, *part.not_factors)}
    messages = [
        Message(
            "The settings name the factor {name}, which is none of these: {names}.",
            name=name,
            names=", ".join(offered),
        )
        for name in sorted(named)
        if fold(name) not in map(fold, offered)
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
