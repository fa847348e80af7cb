"""One spelling for each vehicle, type, part and position, and one code for each part."""

from collections.abc import Iterable, Mapping

from transforms.reading.text import fold

CODES = ("vehicle_id", "part_code")
NAMES = ("vehicle_type", "part_name", "part_group", "position")


def respellings(
    column: str, values: Iterable[str], successors: Mapping[str, str]
) -> dict[str, str]:
    """What to write for each value that must change. Counts and arrival play no part in it."""
    newer = {fold(old): new for old, new in successors.items()} if column == "part_code" else {}
    groups: dict[str, dict[str, str]] = {}
    for value in values:
        meant = newer.get(fold(value), value) if newer else value
        groups.setdefault(fold(meant), {})[value] = meant

    def merit(word: str) -> tuple[int, bool, str]:
        accents = sum(not letter.isascii() for letter in word.replace("İ", "I"))
        return -accents, column in NAMES and word.isupper(), word

    changes: dict[str, str] = {}
    for group in groups.values():
        if len(group) > 1 or newer:
            best = min(group.values(), key=merit)
            changes |= {value: best for value in group if value != best}
    return changes
