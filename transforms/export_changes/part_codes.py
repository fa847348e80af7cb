"""New part codes that take over from old ones, in the orders or in the stock files."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from difflib import SequenceMatcher
from functools import cached_property, partial
from itertools import islice, pairwise
from math import log
from statistics import median_high
from typing import NamedTuple

from scipy.special import pdtr

from analytics.numerics.year import LAST_YEAR_DAYS
from transforms.base.messages import Message
from transforms.base.months import day_number
from transforms.cleaning.watched import Window
from transforms.export_changes.change import Change, Remedy, correction, toml
from transforms.intake.file_dates import NAMED_DATE
from transforms.intake.spellings import spelling_key
from transforms.warehouse.database import Connection

# Even a seldom-used part shows its new code within two months of the change.
_TOGETHER_DAYS = 62
# Significance levels of the test that an old code has stopped, each divided by the number of codes
# that are tried. A part's name mostly has one old code, so there three missed jobs are enough.
_SAME_NAME_LEVEL, _OTHER_NAME_LEVEL = 0.05, 0.005
# Workshops use up the old stock, so a code has stopped when it is down to this share of its use.
_LEFTOVERS = 0.15
# A successor is priced like the part that it replaces, give or take a redesign and inflation.
_PRICE_FACTOR, _SAME_PRICE_FACTOR = 2.5, 1.25
# As for WP-10 and WP-20, or "Water pump" and "Water pump assy".
_ALIKE_TEXT = 0.7
# A new code is compared with this many old ones on either side, in each of four orders. Few fleets
# have more codes of one name, and the bound keeps the search's time in step with the codes.
_NEIGHBOURS = 12
_USE = """
SELECT part_code, mode(part_name ORDER BY part_name), list(day ORDER BY day),
    list(price ORDER BY day, price) FILTER (price > 0),
    first(file ORDER BY day, file), first(source ORDER BY day, file)
FROM (
    SELECT part_code, date_in - DATE '1970-01-01' AS day, min(part_name) AS part_name,
        max(unit_price) AS price, min(file) AS file, min(source) AS source
    FROM {lines} WHERE part_code IS NOT NULL AND line_type = 'part' GROUP BY 1, 2, vehicle_id
) GROUP BY 1 ORDER BY 1
"""
_STOCK_FILES = f"""
SELECT file, list(DISTINCT part_code) FROM accepted WHERE source = 'stock' GROUP BY file_id, file
ORDER BY coalesce({NAMED_DATE}, strftime(min(arrived_at), '%Y%m%d')), file_id
"""
_ADVISED = """
SELECT DISTINCT part_code FROM mart.critical_parts_history JOIN mart.runs USING (run_id)
WHERE status = 'good'
"""


class _Marks(NamedTuple):
    """What a successor at its start has in common with the old code at its end."""

    price: float
    day: int
    name: str
    code: str


@dataclass(frozen=True, eq=False)
class _Use:
    """The jobs of one code: their days from 1970, and their prices, both in order of time."""

    code: str
    name: str | None
    days: list[int]
    prices: list[float] | None
    file: str
    source: str

    @cached_property
    def name_key(self) -> str | None:
        return self.name and spelling_key(self.name, "part_name")

    @cached_property
    def at_start(self) -> "_Marks":
        first_price = median_high(self.prices[:3]) if self.prices else 0
        return _Marks(first_price, self.days[0], self.name_key or "", self.code)

    @cached_property
    def at_end(self) -> "_Marks":
        last_price = median_high(self.prices[-3:]) if self.prices else 0
        return self.at_start._replace(price=last_price, day=self.days[-1])

    @cached_property
    def longest_pause(self) -> int:
        return max(later - earlier for earlier, later in pairwise(self.days))

    def jobs(self, start: int, end: int) -> int:
        return bisect_left(self.days, end) - bisect_left(self.days, start)


class _Codes:
    """Codes sorted by each mark, among which a new code's likely predecessors are found quickly."""

    def __init__(self, uses: Iterable[_Use]) -> None:
        self._uses = {use.code: use for use in uses}
        self._first_days = sorted(use.days[0] for use in self._uses.values())
        self._last_days = sorted(use.days[-1] for use in self._uses.values())
        self._orders = [
            sorted((use.at_end[mark], code) for code, use in self._uses.items())
            for mark in range(len(_Marks._fields))
        ]

    def near(self, new: _Use, also: Iterable[str]) -> list[_Use]:
        """The neighbours of `new` and the codes named in `also`, the closest in price first."""
        codes = self._uses.keys() & set(also)
        for mark, order in zip(new.at_start, self._orders, strict=True):
            at = bisect_left(order, (mark, new.code))
            codes.update(code for _, code in order[max(at - _NEIGHBOURS, 0) : at + _NEIGHBOURS])
        return sorted(
            (self._uses[code] for code in sorted(codes)), key=partial(_price_gap, new=new)
        )

    def used_after(self, day: int) -> int:
        return len(self._last_days) - bisect_right(self._last_days, day)

    def begun_around(self, day: int) -> int:
        days = self._first_days
        return bisect_left(days, day + _TOGETHER_DAYS) - bisect_right(days, day - _TOGETHER_DAYS)


@dataclass(frozen=True)
class Succession:
    old: str
    new: str
    change: Change


def successions(
    connection: Connection, lines: str, first_day: date, last_day: date, apart: Collection[str]
) -> list[Succession]:
    """Those that are certain have the effect `joined`. The others are proposed.

    `lines` is SQL for the lines to look at, and `apart` the codes that are known to be their own.
    """
    uses = [_Use(*row) for row in connection.sql(_USE.format(lines=lines)).fetchall()]
    swaps = list(_stock_swaps(connection))
    advised = {code for (code,) in connection.sql(_ADVISED).fetchall()}
    swapped = {new: gone for _, gone, added in swaps for new in added}
    own = {spelling_key(code, "part_code") for code in apart}
    pairs = _takeovers(uses, day_number(first_day), day_number(last_day) + 1, swapped)
    found = [_in_orders(*pair, advised) for pair in pairs]
    named = {code for pair in found for code in (pair.old, pair.new)}
    found += _in_stock(swaps, {use.code: use for use in uses}, named, advised)
    return [
        pair
        for pair in found
        if not own & {spelling_key(c, "part_code") for c in (pair.old, pair.new)}
    ]


def _takeovers(
    uses: list[_Use], start: int, end: int, swapped: Mapping[str, Collection[str]]
) -> list[tuple[_Use, _Use, bool]]:
    """Each old code with its one successor, and whether that is certain.

    `swapped` has, for a code that a stock file brought, the codes that went in the same file.
    """
    by_name: dict[str | None, list[_Use]] = {}
    for use in uses:
        by_name.setdefault(use.name_key, []).append(use)
    namesakes = {name: _Codes(same if name else ()) for name, same in by_name.items()}
    silent = _Codes(use for use in uses if _is_silent(use, end))
    pairs: dict[str, tuple[_Use, _Use, bool]] = {}
    for new in sorted((use for use in uses if use.days[0] > start), key=lambda use: use.days[0]):
        same, since, gone = namesakes[new.name_key], new.days[0], swapped.get(new.code, ())
        level = _SAME_NAME_LEVEL / max(same.used_after(since - LAST_YEAR_DAYS) - 1, 1)
        verdicts = [
            (old, *_stopped(old, new, (start, end), level, old.code in gone))
            for old in same.near(new, gone)
            if old.code not in pairs and _price_gap(old, new) < log(_PRICE_FACTOR)
        ]
        if olds := [old for old, has_yielded, _ in verdicts if has_yielded]:
            # Codes of one name that change together cannot be paired with certainty.
            together = same.begun_around(since) - (since - olds[0].days[0] < _TOGETHER_DAYS)
            certain = len(olds) == together == 1 and any(is_over for *_, is_over in verdicts)
            pairs[olds[0].code] = olds[0], new, certain
        elif len(new.days) > 1:
            level = _OTHER_NAME_LEVEL / len(uses)
            for old in silent.near(new, gone):
                if old.code not in pairs and _replaces(old, new, (start, end), level, gone):
                    pairs[old.code] = old, new, False
                    break
    return list(pairs.values())


def _expected(old: _Use, new: _Use, start: int, end: int) -> tuple[float, int, int]:
    """In the year from the new code's first job: the old one's jobs expected, and each one's."""
    since = new.days[0]
    before, until = max(since - LAST_YEAR_DAYS, start), min(since + LAST_YEAR_DAYS, end)
    if _is_silent(new, end):  # it has a successor of its own
        until = min(until, new.days[-1] + 1)
    rate = old.jobs(before, since) / (since - before)
    return rate * (until - since), old.jobs(since + 1, until), new.jobs(since, until)


def _stopped(
    old: _Use, new: _Use, period: Window, level: float, in_stock: bool
) -> tuple[bool, bool]:
    """Whether a code of the same name has yielded to the new one, and whether it has stopped."""
    since, (start, end) = new.days[0], period
    if old.jobs(since - LAST_YEAR_DAYS, since) < 3:
        return False, False
    expected, left, taken = _expected(old, new, start, end)
    has_fallen = pdtr(left, expected) < level and left < taken >= expected / 4
    # What is left of the old stock goes first, so the later half of the time tells.
    lately = old.jobs((since + min(since + LAST_YEAR_DAYS, end)) // 2 + 1, end)
    return has_fallen or in_stock, (has_fallen or in_stock) and lately <= _LEFTOVERS * taken / 2


def _is_silent(use: _Use, end: int) -> bool:
    """Whether it has been out of use for longer than ever before, so that no season explains it."""
    return len(use.days) > 6 and end - use.days[-1] > use.longest_pause


def _replaces(old: _Use, new: _Use, period: Window, level: float, gone: Collection[str]) -> bool:
    """Whether a code of another name stopped just as the new one took up as many jobs."""
    if abs(new.days[0] - old.days[-1]) > _TOGETHER_DAYS or old.days[0] >= new.days[0]:
        return False
    expected, left, taken = _expected(old, new, *period)
    if pdtr(left, expected) > level or not expected / 3 < taken < 3 * expected:
        return False
    is_alike = old.code in gone or _are_alike(old.name, new.name)
    is_alike = is_alike or (not (old.name and new.name) and _are_alike(old.code, new.code))
    if not (old.prices and new.prices):
        return is_alike
    return _price_gap(old, new) < log(_PRICE_FACTOR if is_alike else _SAME_PRICE_FACTOR)


def _price_gap(old: _Use, new: _Use) -> float:
    """Between the old code's last prices and the new one's first. No price is no objection."""
    if not (old.prices and new.prices):
        return 0
    return abs(log(new.at_start.price / old.at_end.price))


def _are_alike(ours: str | None, theirs: str | None) -> bool:
    if not (ours and theirs):
        return False
    texts = SequenceMatcher(None, ours.casefold(), theirs.casefold())
    return texts.quick_ratio() >= _ALIKE_TEXT and texts.ratio() >= _ALIKE_TEXT


def _in_orders(old: _Use, new: _Use, certain: bool, advised: Collection[str]) -> Succession:
    if not certain:
        message = Message(
            "From {file} on, {new} seems to take over from {old}, {name}.",
            file=new.file,
            new=new.code,
            old=old.code,
            name=old.name or old.code,
        )
        return _proposed(old.code, new.code, new.file, new.source, message, advised)
    message = Message(
        "{name} has the new code {new} in place of {old}. The two count as one part.",
        name=old.name,
        new=new.code,
        old=old.code,
    )
    seen = new.code, new.file, new.source, message, _successor(old.code, new.code)
    change = Change("part_code", *seen, "joined", identity=(old.code,))
    return Succession(old.code, new.code, change)


def _successor(old: str, new: str) -> Remedy:
    return correction("[successors]", f"{toml(old)} = {toml(new)}")


def _proposed(
    old: str, new: str, file: str, source: str, message: Message, advised: Collection[str]
) -> Succession:
    # Only a part that has been advised on can make a report false.
    change = Change(
        *("part_code", new, file, source, message, _successor(old, new)),
        effect="part" if old in advised else None,
        identity=(old, "proposed"),
    )
    return Succession(old, new, change)


def _stock_swaps(connection: Connection) -> Iterator[tuple[str, set[str], set[str]]]:
    """Each stock file with the codes that went for good in it, and those that it brought."""
    files = [(file, set(codes)) for file, codes in connection.sql(_STOCK_FILES).fetchall()]
    for at, ((_, before), (file, now)) in enumerate(pairwise(files), 1):
        gone = before.difference(*(codes for _, codes in files[at:]))
        added = now.difference(*(codes for _, codes in files[:at]))
        # A file that shares under half of the last one's codes is of another depot or kind.
        if gone and added and 2 * len(before & now) >= len(before) - 1 and len(gone) <= 200:
            yield file, gone, added


def _in_stock(
    swaps: list[tuple[str, set[str], set[str]]],
    uses: dict[str, _Use],
    named: Collection[str],
    advised: Collection[str],
) -> Iterator[Succession]:
    """Codes that so far have taken over only in the stock. A stock file has no names to go by."""
    for file, gone, added in swaps:
        unused = sorted(added.difference(uses, named))
        for old in sorted(gone.intersection(uses).difference(named)):
            if len(alike := list(islice(filter(partial(_are_alike, old), unused), 2))) == 1:
                message = Message(
                    "{file} has the new code {new}, and no longer {old}, {name}.",
                    file=file,
                    new=alike[0],
                    old=old,
                    name=uses[old].name or old,
                )
                yield _proposed(old, alike[0], file, "stock", message, advised)
