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
    meant = {value: newer.get(fold(value), value) for value in values}
    groups: dict[str, list[str]] = {}
    for value, word in meant.items():
        groups.setdefault(fold(word), []).append(value)

    def merit(word: str) -> tuple[int, bool, str]:
        accents = sum(not letter.isascii() for letter in word.replace("İ", "I"))
        return -accents, column in NAMES and word.isupper(), word

    best = {
        value: min((meant[one] for one in group), key=merit)
        for group in groups.values()
        for value in group
    }
    return {value: word for value, word in best.items() if word != value}
