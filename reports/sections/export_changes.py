"""News about the exports themselves: what is in doubt, late, has come since, or was put right."""

from collections.abc import Iterator
from datetime import date
from typing import Literal

from reports.page.blocks import Table, table
from reports.page.facts import Facts
from reports.page.run_results import known
from reports.sections.news_item import News
from transforms.intake.anomalies import source_name
from transforms.warehouse.tables.rows import ExportChangesRow, ViewReader

_SHOWN_IN_MAIL, _SHOWN_IN_TABLE = 3, 10


def in_doubt(facts: Facts) -> Iterator[News]:
    """What is left out or has not come. It leads every mail until that is mended."""
    yield from _set_aside(facts)
    yield from _not_come(facts)


def current_lapses(facts: Facts) -> list[ExportChangesRow]:
    """The orders that have not come for the report's month, or that hold it."""
    month = facts.summary["as_of"].replace(day=1)
    return [row for row in _lapses(facts) if row["holds_report"] or known(row["last_day"]) >= month]


def _lapses(facts: ViewReader) -> list[ExportChangesRow]:
    return [row for row in facts.rows("export_changes", accepted=False) if row["first_day"]]


def _not_come(facts: Facts) -> Iterator[News]:
    say, said = facts.say, {row["change_id"] for row in _lapses(facts.before)}
    current = current_lapses(facts)
    # One of an earlier month is news if that month has had no report, as when two come together.
    since = facts.summary["previous_as_of"] or date.max
    rows = current + [
        row
        for row in _lapses(facts)
        if row not in current and row["change_id"] not in said and known(row["last_day"]) > since
    ]
    if not rows:
        return
    if dealers := [row["subject"] for row in rows if row["kind"] == "dealer"]:
        headline = say("The orders of {dealers} seem to be missing", dealers=facts.some(dealers))
    if len(dealers) < len(rows):
        month = facts.month(min(known(row["first_day"]) for row in rows if row["kind"] == "period"))
        headline = say("The orders cover only part of {month}", month=month)
    sentences = [facts.stored(row) for row in rows[: 1 if len(rows) > _SHOWN_IN_MAIL else None]]
    effect = say(
        "That time counts neither as work undone nor as time without failures. The lists and the "
        "order may be for work that has been done."
    )
    yield News(headline, " ".join([*sentences, effect]), for_subject=True)


def _set_aside(facts: Facts) -> Iterator[News]:
    say, rows = facts.say, facts.rows("export_changes", holds_report=True, first_day=None)
    if not rows:
        return
    rows = sorted(rows, key=lambda row: row["effect"] != "rows")
    one_each = {(row["file"], row["kind"]): row for row in reversed(rows)}
    shown = [row for row in rows if row in one_each.values()][:_SHOWN_IN_MAIL]
    sentences = [facts.stored(row) for row in shown]
    if files := [row["file"] for row in rows if row["effect"] == "rows"]:
        sentences.append(
            say(
                "The report leaves out {files} and any later file like that. So its lists and "
                "order may be for work that has been done.",
                files=facts.some(files),
            )
        )
    elif any(row["effect"] == "cells" for row in rows):
        sentences.append(say("Those figures are left out, and so is the month's scorecard."))
    if any(row["effect"] == "part" for row in rows):
        sentences.append(say("That part is on no list and in no order until this is settled."))
    sentences.append(say("Ask operations to mend it: fleetcare status tells them how."))
    headline = say("An export has changed, and this report is incomplete")
    yield News(headline, " ".join(sentences), for_subject=True)


def late(facts: Facts) -> Iterator[News]:
    say = facts.say
    for source, months in _late_months(facts).items():
        headline = say(
            "The {source} export for {months} has not come",
            source=say(source_name(source).template),
            months=facts.months(min(months), max(months)),
        )
        held = say("No interval has been changed without it.") if facts.previous else ""
        text = say("When it comes, a revision or the next report will take it in.")
        yield News(headline, f"{held} {text}".strip(), for_subject=True)


def caught_up(facts: Facts) -> Iterator[News]:
    """Exports that were late or in doubt in the previous report, and that this one takes in."""
    if not (previous := facts.previous):
        return
    say = facts.say
    text = say(
        "This report takes it in, and replaces that of {month}.",
        month=facts.month(previous.summary["as_of"]),
    )
    for source, months in _late_months(previous).items():
        sizes = {row["month"]: row["lines"] for row in facts.rows("months", source=source)}
        if come := [month for month in months if sizes.get(month)]:
            headline = say(
                "The {source} export for {months} has now come",
                source=say(source_name(source).template),
                months=facts.months(min(come), max(come)),
            )
            yield News(headline, text)
    still = [row["change_id"] for row in facts.rows("export_changes", holds_report=True)]
    doubted = previous.rows("export_changes", holds_report=True, first_day=None)
    if settled := [row["file"] for row in doubted if row["change_id"] not in still]:
        yield News(say("The change in {files} has been settled", files=facts.some(settled)), text)
    known_now = {row["change_id"] for row in facts.rows("export_changes")}
    gone = [row for row in current_lapses(previous) if row["change_id"] not in known_now]
    if dealers := [row["subject"] for row in gone if row["kind"] == "dealer"]:
        headline = say("The orders of {dealers} are no longer missing", dealers=facts.some(dealers))
        yield News(headline, text)
    if cut := [known(row["first_day"]) for row in gone if row["kind"] == "period"]:
        yield News(say("The rest of {month} has now come", month=facts.month(min(cut))), text)


def _late_months(facts: Facts) -> dict[Literal["roadside", "service"], list[date]]:
    months: dict[Literal["roadside", "service"], list[date]] = {}
    for row in facts.rows("months", late=True):
        months.setdefault(row["source"], []).append(row["month"])
    return months


def put_right(facts: Facts) -> Iterator[News]:
    """Renumbered parts that fleetcare has joined, each said only once."""
    said = {row["change_id"] for row in facts.before.rows("export_changes")}
    new = [row for row in facts.rows("export_changes") if row["change_id"] not in said]
    if joined := [row for row in new if row["effect"] == "joined"]:
        headline = facts.tell(
            "{count} part has been renumbered", "{count} parts have been renumbered", len(joined)
        )
        yield News(headline, facts.stored(joined[0]))


def changes_table(facts: Facts) -> Table | None:
    say, figures = facts.say, set(facts.frame("questioned_figures")["change_id"])
    changes = [row for row in facts.rows("export_changes") if row["change_id"] not in figures]

    def state(row: ExportChangesRow) -> str:
        if row["accepted"]:
            return say("Accepted")
        return say("In doubt") if row["effect"] not in (None, "joined") else say("Noted")

    return table(
        say("Changes in the exports"),
        changes[:_SHOWN_IN_TABLE],
        {say("What was seen"): facts.stored, say("Status"): state},
    )
