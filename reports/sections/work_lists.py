"""The head of the two work lists: vehicles to call in, and work for the next visit."""

from typing import TypeVar, cast

from reports.page.blocks import Columns, Paragraph, Section, Table, section, table
from reports.page.facts import Facts
from reports.sections.first_page import backlog
from transforms.warehouse.tables.rows import CallInsRow, NextVisitRow

SHOWN_CALL_INS = 10
SHOWN_NEXT_VISITS = 6
_Line = TypeVar("_Line", CallInsRow, NextVisitRow)


def call_ins(facts: Facts) -> list[Section]:
    say = facts.say
    booked = facts.rows("call_ins")[:SHOWN_CALL_INS]
    best = facts.frame("next_visit").sort(
        "expected_saving", descending=True, nulls_last=True, maintain_order=True
    )
    anyway = cast(list[NextVisitRow], best.head(SHOWN_NEXT_VISITS).to_dicts())
    shown: list[CallInsRow | NextVisitRow] = [*booked, *anyway]
    estimated = say(
        "≈ marks an estimated age: the part was fitted before the data begin, or "
        "may have been replaced elsewhere."
    )
    none_pays = say("No visit for planned work alone is worth its cost this month.")
    if facts.summary["short_records"]:
        none_pays = say("Nobody is called in until the records cover a year.")
    return section(
        say("Planned work"),
        _lines(
            facts,
            say("Vehicles to call in, the most urgent first; the workbook has them all"),
            booked,
            {say("Visit"): lambda row: facts.day(row["visit_date"])},
        ),
        Paragraph(none_pays) if anyway and not (booked or len(facts.frame("backlog"))) else None,
        Paragraph(backlog(facts)) if facts.summary["backlog_visits"] else None,
        _lines(
            facts,
            say("To replace when the vehicle is in anyway; the workbook has them all"),
            anyway,
            {say("From"): lambda row: facts.day(row["due_date"])},
        ),
        None if all(row["age_known"] for row in shown) else Paragraph(estimated, "note"),
    )


def _lines(facts: Facts, title: str, rows: list[_Line], when: Columns[_Line]) -> Table | None:
    say = facts.say

    def age(row: _Line) -> str:
        return ("" if row["age_known"] else "≈") + facts.usage(row["part_age"])

    return table(
        title,
        rows,
        {
            say("Vehicle"): lambda row: row["vehicle_id"],
            say("Part"): lambda row: " · ".join(filter(None, [facts.part(row), row["position"]])),
            **when,
        },
        {
            say("Part's age"): age,
            say("Fails in 90 days"): lambda row: facts.chance(row["failure_probability"]),
            say("Expected saving"): lambda row: facts.saving(row["expected_saving"]),
        },
    )
