"""Which header is which input column: what its name suggests and its values bear out."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cache, lru_cache

from transforms.guessing.expected import EXPECTED
from transforms.guessing.sample import Column
from transforms.guessing.traits import Context, goes_with
from transforms.reading.columns import DECLARED, READ, REQUIRED, Source
from transforms.reading.headers import Headers, built_in_headers, header_key
from transforms.reading.settings import InputSettings

# A column may take the header that is known as another's. Parts' names often stand under
# Description, some exports have no date but the one of closing, and a plate can name the vehicle.
_GIVES_WAY = {"part_name": "description", "date_in": "date_out", "vehicle_id": "plate"}
_SAID_BY_LOOK_UPS = {"job_type", "order_status", "payer", "position", "part_name", "description"}
_SAID_BY_LOOK_UPS |= {"vehicle_type", "dealer", "customer"}


class Naming(IntEnum):
    """How well a header names a column."""

    OTHERWISE = -1
    NOT = 0
    VAGUELY = 1
    LIKELY = 2
    CLEARLY = 3
    BUILT_IN = 4


@dataclass(frozen=True)
class Candidate:
    column: Column
    naming: Naming
    evidence: str
    is_borne_out: bool
    """Whether it would be sure, if it had no rival."""
    score: float = 0


@dataclass
class Assignment:
    sure: dict[str, Candidate] = field(default_factory=dict)
    doubts: dict[str, list[Candidate]] = field(default_factory=dict)
    """What each column that is not sure could be, the likeliest first."""
    refuted: dict[str, Candidate] = field(default_factory=dict)
    """The headers that would be read with no setting, but whose values say otherwise."""

    @property
    def known(self) -> dict[str, Column]:
        return {name: candidate.column for name, candidate in self.sure.items()}

    @property
    def supposed(self) -> dict[str, Column]:
        """What the others are tested against: the sure columns, and the likeliest named ones."""
        likeliest = {name: first for name, (first, *_) in self.doubts.items()}
        return self.known | {
            name: candidate.column
            for name, candidate in likeliest.items()
            if name in ("vehicle_id", "date_in")
            or (name.startswith("part_") and candidate.naming >= Naming.LIKELY)
        }


def assign_columns(
    columns: Sequence[Column],
    source: Source,
    elsewhere: Sequence[Mapping[str, Column]] = (),
    answers: Mapping[str, Column | None] = {},
) -> Assignment:
    """`answers` are the user's, of which None says that the table lacks that column.

    The columns are tested against each other, so a second round corrects the first.
    """
    own = [column for column in columns if not column.key]
    matches = _usual_headers(source).match([column.header for column in own])
    built_in = {name: own[positions[0]] for name, positions in matches.items()}
    table = _Table(
        [one for one in columns if one.text.count()], source, built_in, elsewhere, answers
    )
    return table.assign(table.assign(built_in).supposed)


@dataclass(frozen=True)
class _Table:
    columns: Sequence[Column]
    source: Source
    built_in: Mapping[str, Column]
    elsewhere: Sequence[Mapping[str, Column]]
    answers: Mapping[str, Column | None]

    def assign(self, earlier: Mapping[str, Column]) -> Assignment:
        found, known = Assignment(), dict(earlier)
        for name, column in self.answers.items():
            if column:
                found.sure[name] = Candidate(column, Naming.CLEARLY, "you said so", True)
        for name, column in self.built_in.items():
            if name not in self.answers and column not in self.answers.values():
                candidate = self._test_built_in(name, column, known)
                stands = candidate.is_borne_out or _is_unmistakable(column, name)
                (found.sure if stands else found.refuted)[name] = candidate
        for name, expected in EXPECTED.items():
            if name in READ[self.source] and name not in (*found.sure, *self.answers):
                known.pop(name, None)
                if found.sure.keys().isdisjoint(expected.needless_beside):
                    self._choose(name, found, known)
                known |= found.supposed
        taken = list(found.known.values())
        found.doubts = {
            name: free
            for name, candidates in found.doubts.items()
            if found.sure.keys().isdisjoint(EXPECTED[name].needless_beside)
            if (free := [one for one in candidates if one.column not in taken])
        }
        if "quantity" not in found.sure and "unit_price" in found.doubts:  # the two are then one
            found.doubts.pop("line_total", None)
        return found

    def _context(self, name: str, column: Column, known: Mapping[str, Column]) -> Context:
        others = {own: other for own, other in known.items() if own != name and other is not column}
        return Context(self.columns, others, self.elsewhere)

    def _test_built_in(self, name: str, column: Column, known: Mapping[str, Column]) -> Candidate:
        context = self._context(name, column, known)
        for trait in EXPECTED[name].must if name in EXPECTED and column.text.count() else ():
            if (found := trait(column, context)) and not found.holds:
                return Candidate(column, Naming.BUILT_IN, found.evidence, False)
        return Candidate(column, Naming.BUILT_IN, "it is a usual header", True)

    def _choose(self, name: str, found: Assignment, known: Mapping[str, Column]) -> None:
        taken = [one for own, one in found.known.items() if own != _GIVES_WAY.get(name)]
        is_required = name in REQUIRED[self.source]
        tested = (
            self._test(name, column, known, is_required=is_required)
            for column in self.columns
            if column not in taken and _may_serve(column, name)
        )
        ranked = sorted(filter(None, tested), key=lambda one: (not one.is_borne_out, -one.score))
        if not ranked:
            return
        best, *others = ranked
        same_thing = goes_with(name)
        rivals = [
            other
            for other in others
            if other.is_borne_out and other.score == best.score
            if not (
                name == "vehicle_id" and same_thing(other.column, Context((), {name: best.column}))
            )
        ]
        if best.is_borne_out and not rivals:
            found.sure = {
                own: one for own, one in found.sure.items() if one.column is not best.column
            }
            found.sure[name] = best
        else:
            found.doubts[name] = ranked

    def _test(
        self, name: str, column: Column, known: Mapping[str, Column], *, is_required: bool
    ) -> Candidate | None:
        """None if the column is ruled out, or if nothing speaks for it."""
        expected, context = EXPECTED[name], self._context(name, column, known)
        naming = _naming(name, column.header, column.words)
        if naming is Naming.OTHERWISE or not (naming or expected.tells or is_required):
            return None
        if not ((kind := expected.kind(column, context)) and kind.holds):
            return None
        told = expected.tells(column, context) if expected.tells else None
        is_told = bool(told and told.holds)
        if not (naming or is_told or is_required):
            return None
        must = [trait(column, context) for trait in expected.must]
        if not all(finding.holds for finding in must if finding):
            return None
        should = [trait(column, context) for trait in expected.should]
        is_sound = all(finding and finding.holds for finding in should)
        is_borne_out = is_sound and (
            naming >= Naming.LIKELY or (is_told and not self._is_contested(name, column, known))
        )
        preferred = expected.prefer(column, context) if expected.prefer else None
        seen = [kind, *must, *should, told if is_told else None]
        evidence = ["the header suggests it"] * (naming >= Naming.LIKELY)
        evidence += [finding.evidence for finding in seen if finding and finding.evidence]
        evidence += ["there are too few rows to test it on"] * (None in should)
        score = naming + 1.5 * is_told - 0.25 * bool(preferred and not preferred.holds)
        why = "; ".join(dict.fromkeys("; ".join(evidence).split("; "))) or "its values would fit"
        return Candidate(column, naming, why, is_borne_out, score)

    def _is_contested(self, name: str, column: Column, known: Mapping[str, Column]) -> bool:
        """Whether it is supposed to be another column, as its header suggests."""
        return any(
            other is column
            and own != name
            and _naming(own, column.header, column.words) >= Naming.LIKELY
            for own, other in known.items()
            if own in EXPECTED and own != _GIVES_WAY.get(name)
        )


def _is_unmistakable(column: Column, name: str) -> bool:
    """Our own name for a column, or a Turkish one. A vehicle may have several, and one serves."""
    return name != "vehicle_id" and header_key(column.header) in built_in_headers(
        name, english=False
    )


def _may_serve(column: Column, name: str) -> bool:
    if column.vehicle_from:
        return name == "vehicle_id"
    return not column.key or name in _SAID_BY_LOOK_UPS


@lru_cache(maxsize=2**14)
def _naming(name: str, header: str, words: str) -> Naming:
    def has(pattern: str) -> bool:
        return bool(pattern and re.search(rf"(?<!\w)({pattern})(?!\w)", words))

    expected = EXPECTED[name]
    if header_key(header) in built_in_headers(name, english=True):
        return Naming.CLEARLY
    for pattern, naming in (
        (expected.never, Naming.OTHERWISE),
        (expected.clear, Naming.CLEARLY),
        (expected.likely, Naming.LIKELY),
        (expected.vague, Naming.VAGUELY),
    ):
        if has(pattern):
            return naming
    source = DECLARED[name].sources[0]
    return Naming.LIKELY if _usual_headers(source).likeness(header, name) else Naming.NOT


@cache
def _usual_headers(source: Source) -> Headers:
    return Headers(source, InputSettings())
