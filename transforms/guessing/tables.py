"""What each table holds: work orders, their parts, a register, stock, or the meanings of codes."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import polars as pl

from transforms.guessing.columns import Assignment, Candidate, Naming, assign_columns
from transforms.guessing.expected import EXPECTED
from transforms.guessing.proposal import Ask, Question
from transforms.guessing.sample import NEARLY_ALL, Column, Sample, shown
from transforms.guessing.traits import (
    Context,
    against_orders,
    as_elsewhere,
    is_label,
    is_unique,
    repeats,
)
from transforms.reading.columns import DECLARED, REQUIRED, Source
from transforms.reading.headers import header_key
from transforms.reading.text import header_words
from transforms.reading.units import SUMS

Kind = Literal["orders", "part lines", "register", "stock", "look-up", "other"]
_PARTS = {"part_code", "part_name"}
_OF_A_JOB = {"work_order", "job_type", "labour_total", "downtime_hours", "downtime_days", *_PARTS}
_OF_A_WORKSHOP = (
    r"maint|repair|servi[cs]|order|job|fail|breakdown|workshop|bakim|ariza|onarim|tamir|emir|emri"
)
# A longer look-up table would swamp the settings.
_MOST_CODES = 1000
# An export repeats a few rows. If more than this share are the same line, a column is misread.
_MOST_REPEATED = 0.3


@dataclass(eq=False)
class Table:
    sample: Sample
    columns: list[Column]
    """The sample's, and those that look-up tables add."""
    kind: Kind = "other"
    why: str = ""
    """The evidence for its kind."""
    found: Assignment = field(default_factory=Assignment)
    answers: dict[str, Column | None] = field(default_factory=dict)

    @property
    def is_read(self) -> bool:
        return self.kind not in ("look-up", "other")

    @property
    def source(self) -> Source:
        if self.kind in ("register", "stock"):
            return "vehicles" if self.kind == "register" else "stock"
        return "roadside" if self.sample.named_source == "roadside" else "service"

    @property
    def required(self) -> tuple[str, ...]:
        return ("work_order",) if self.kind == "part lines" else REQUIRED[self.source]

    @property
    def name_words(self) -> str:
        """Those in the names of its files and sheets."""
        return header_words(
            " ".join(f"{at.path.stem} {at.sheet or ''}" for at in self.sample.places)
        )


def understand_tables(samples: Sequence[Sample], ask: Ask) -> list[Table]:
    tables = [Table(sample, list(sample.columns)) for sample in samples]
    for table in tables:
        _classify(table, [])
    if len(tables) > 1:
        for table in tables:
            _try_as_look_up(table, tables)
        # A register should take up the orders' name for a vehicle, and not they the register's.
        for table in sorted(tables, key=lambda table: table.kind == "orders"):
            if table.kind != "look-up":
                _classify(table, _elsewhere(table, tables))
        _set_aside_other_logs(tables, ask)
    for table in (table for table in tables if table.is_read):
        _settle(table, tables, ask)
    return tables


def _elsewhere(table: Table, tables: Sequence[Table]) -> list[Mapping[str, Column]]:
    """A doubtful order number is among them, since a table of its part lines would bear it out."""
    known: list[Mapping[str, Column]] = []
    for found in (other.found for other in tables if other is not table and other.is_read):
        numbers = found.doubts.get("work_order")
        known.append(found.supposed | ({"work_order": numbers[0].column} if numbers else {}))
    return known


def _is_named(found: Assignment, name: str) -> bool:
    candidates = [found.sure[name]] if name in found.sure else found.doubts.get(name, [])
    return any(candidate.naming >= Naming.LIKELY for candidate in candidates)


def _classify(table: Table, elsewhere: Sequence[Mapping[str, Column]]) -> None:
    table.kind, table.why, table.found = _kind_of(table, elsewhere)
    _keep_required(table)


def _kind_of(
    table: Table, elsewhere: Sequence[Mapping[str, Column]]
) -> tuple[Kind, str, Assignment]:
    named = table.sample.named_source
    jobs = assign_columns(table.columns, "service", elsewhere)
    has_vehicle = "vehicle_id" in jobs.sure or _is_named(jobs, "vehicle_id")
    is_dated = "date_in" in jobs.supposed or "date_in" in jobs.refuted
    if not has_vehicle or not is_dated:
        has_part = not _PARTS.isdisjoint(jobs.supposed)
        is_bare = not has_vehicle and not is_dated
        if (
            has_part
            and "work_order" in jobs.sure
            and named != "stock"
            and (is_bare or _joins(table, jobs, elsewhere))
        ):
            return "part lines", "it has parts and order numbers, but not whole orders", jobs
        stock = assign_columns(table.columns, "stock", elsewhere)
        if named == "stock" or (
            _is_named(stock, "part_code") and "on_hand" in stock.sure and not is_dated
        ):
            return "stock", "it has parts and their counts, and no vehicle", stock
    if named != "roadside" and not (is_dated and _OF_A_JOB & jobs.sure.keys()):
        register = assign_columns(table.columns, "vehicles", elsewhere)
        if _is_register(table, register, jobs, elsewhere):
            return "register", "it has one row for each vehicle, and no jobs", register
    if is_dated and ("vehicle_id" in jobs.supposed or "vehicle_id" in jobs.refuted):
        return "orders", "it has vehicles and the dates of their visits", jobs
    return (
        "other",
        f"no column of it could be the {'vehicle' if is_dated else 'date of a visit'}",
        jobs,
    )


def _joins(table: Table, jobs: Assignment, elsewhere: Sequence[Mapping[str, Column]]) -> bool:
    """Whether another table has its orders, so that it needs no vehicle and date of its own."""
    if "vehicle_id" in jobs.sure and table.sample.places[0].sheet:
        return False  # a header can be set aside for a file, but not for one of its sheets
    return bool(as_elsewhere("work_order")(jobs.known["work_order"], Context((), {}, elsewhere)))


def _is_register(
    table: Table, register: Assignment, jobs: Assignment, elsewhere: Sequence[Mapping[str, Column]]
) -> bool:
    is_called_so = table.sample.named_source == "vehicles"
    has_visits = _is_named(jobs, "date_in")
    if not (is_called_so or "vehicle_id" in register.sure or _is_named(register, "vehicle_id")):
        return False
    vehicle = register.supposed.get("vehicle_id")
    context = Context(table.columns, {"vehicle_id": vehicle} if vehicle else {}, elsewhere)
    if not vehicle or not is_unique(vehicle, context).holds:
        return is_called_so and not has_visits
    if is_called_so or not has_visits:
        return True
    precedes = against_orders("before")(jobs.supposed["date_in"], context)
    return bool(precedes and precedes.holds)


def _keep_required(table: Table) -> None:
    """A usual header of a required column stands unless another column surely takes its place."""
    found = table.found
    for name in table.required:
        if name in found.refuted and name not in found.sure:
            found.sure[name] = found.refuted.pop(name)
            found.doubts.pop(name, None)
    if table.kind == "part lines":
        for name in ("vehicle_id", "date_in"):
            found.doubts.pop(name, None)
            own = found.sure.pop(name, None)
            if own and (name == "vehicle_id" or own.naming is Naming.BUILT_IN):
                found.refuted[name] = replace(own, evidence="part lines take it from their orders")


def _try_as_look_up(table: Table, tables: Sequence[Table]) -> None:
    """A table with one row for each code of another table's column spells those codes out."""
    if table.kind in ("orders", "stock"):
        return
    for orders in (other for other in tables if other.kind in ("orders", "part lines")):
        subjects = [orders.found.supposed.get(name) for name in ("vehicle_id", "work_order")]
        for key in table.sample.columns:
            headers = {header_key(key.header), *_qualified(key, table)}
            for coded in orders.sample.columns:
                if (
                    header_key(coded.header) in headers
                    and coded not in subjects
                    and _spells_out(key, coded)
                ):
                    table.kind, table.why = "look-up", f"it spells out {shown(coded.header)}"
                    if len(key.text) <= _MOST_CODES:
                        others = (column for column in table.sample.columns if column is not key)
                        orders.columns += [_looked_up(column, key, coded) for column in others]


def _qualified(key: Column, table: Table) -> list[str]:
    """The `id` of locations.csv is another table's `location_id`."""
    words = table.name_words.split()
    return [header_key(word.removesuffix("s") + key.header) for word in words]


def _spells_out(key: Column, coded: Column) -> bool:
    context = Context((), {})
    if not is_label(key, context).holds or key.text.drop_nulls().is_duplicated().any():
        return False
    is_listed = coded.text.drop_nulls().is_in(key.text.implode())
    return repeats(coded, context).holds and is_listed.sum() >= NEARLY_ALL * max(len(is_listed), 1)


def _looked_up(column: Column, key: Column, coded: Column) -> Column:
    codes = dict(pl.DataFrame({"code": key.text, "word": column.text}).drop_nulls().rows())
    words = coded.text.replace_strict(codes, default=None, return_dtype=pl.String)
    return Column(column.header, words, key=coded, codes=codes)


def _set_aside_other_logs(tables: Sequence[Table], ask: Ask) -> None:
    """Trips and fuel have vehicles and dates too. Beside real work orders, they are left out."""
    orders = [table for table in tables if table.kind == "orders"]
    others = [table for table in orders if not _is_of_a_workshop(table)]
    for table in others if len(others) < len(orders) else ():
        columns = "; ".join(f"{shown(one.header)}: {one.examples}" for one in table.columns[:8])
        question = Question(f"What does {table.sample} hold? It has {columns}.", ["work orders"])
        if not ask(question):
            table.kind = "other"
            table.why = "it has vehicles and dates, but nothing says that they are work orders"


def _is_of_a_workshop(table: Table) -> bool:
    sure = table.found.sure
    is_readings = {"odometer", "engine_hours"} & sure.keys() and len(table.columns) <= len(sure) + 1
    return bool(
        table.sample.named_source == "roadside"
        or re.search(_OF_A_WORKSHOP, table.name_words)
        or any(sure[name].naming >= Naming.CLEARLY for name in _OF_A_JOB & sure.keys())
        or _PARTS & sure.keys()
        or all(name in sure and sure[name].naming is Naming.BUILT_IN for name in table.required)
        or (is_readings and sure.keys().isdisjoint(SUMS))
    )


def _settle(table: Table, tables: Sequence[Table], ask: Ask) -> None:
    """Put each doubt that matters to the user, and test the other columns again on the answer."""
    asked: set[str] = set()
    while True:
        _doubt_what_makes_duplicates(table)
        doubts = table.found.doubts
        if not (names := [name for name in doubts if name not in asked and _matters(name, table)]):
            return
        question, choices = _question(table, names[0])
        asked |= {name for name, _ in choices}
        if isinstance(answer := ask(question), list):
            table.answers |= dict(
                [choices[answer[0]]] if answer else [(n, None) for n, _ in choices]
            )
            elsewhere = _elsewhere(table, tables)
            table.found = assign_columns(table.columns, table.source, elsewhere, table.answers)
            _keep_required(table)


def _question(table: Table, name: str) -> tuple[Question, list[tuple[str, Column]]]:
    """Which header a column has or, of one header that could be several columns, which it is."""
    doubts = {own: [one.column for one in found] for own, found in table.found.doubts.items()}
    first, *others = doubts[name]
    if not others and len(names := [own for own in doubts if first in doubts[own]]) > 1:
        text = f"In {table.sample}, what is {shown(first.header)}? It has {first.examples}."
        options = [f"{own}: {DECLARED[own].meaning}" for own in names]
        return Question(text, options), [(own, first) for own in names]
    text = f"In {table.sample}, which column is {name}? {DECLARED[name].meaning}"
    options = [f"{shown(column.header)}: {column.examples}" for column in doubts[name]]
    return Question(text, options), [(name, column) for column in doubts[name]]


def _matters(name: str, table: Table) -> bool:
    if name == "job_type" and has_own_job_codes(table):
        return False
    return name in table.required or EXPECTED[name].is_asked


def has_own_job_codes(table: Table) -> bool:
    """Whether one header says job type, so that only the meaning of its words needs asking."""
    namings = [candidate.naming for candidate in table.found.doubts.get("job_type", [])]
    return namings[:1] == [Naming.CLEARLY] and namings.count(Naming.CLEARLY) == 1


def _doubt_what_makes_duplicates(table: Table) -> None:
    """If rows that differ would be one line, what tells them apart must be the part or the job."""
    found = table.found
    if table.kind not in ("orders", "part lines") or _PARTS & table.answers.keys():
        return
    telling = [
        name for name in found.supposed if DECLARED[name].identifies or DECLARED[name].revises
    ]
    lines = pl.DataFrame({name: found.supposed[name].text for name in telling})
    if lines.is_empty() or (share := 1 - lines.n_unique() / len(lines)) <= _MOST_REPEATED:
        return
    evidence = f"without it, {share:.0%} of the rows would go as duplicates"
    context, unread = Context((), {}), set(table.columns) - set(found.known.values())
    apart = [
        Candidate(column, Naming.NOT, evidence, is_borne_out=False)
        for column in table.columns
        if column in unread and is_label(column, context).holds and repeats(column, context).holds
        if 1 - lines.with_columns(apart=column.text).n_unique() / len(lines) <= share / 2
    ]
    for name in _PARTS & found.sure.keys() if apart else ():
        if (guess := found.sure[name]).naming is not Naming.BUILT_IN:
            why = f"with it, {share:.0%} of the rows would go as duplicates"
            apart.append(replace(guess, evidence=why, is_borne_out=False))
            del found.sure[name]
    if apart and "part_name" not in found.sure:
        found.doubts["part_name"] = apart
