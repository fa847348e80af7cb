"""News about the exports themselves: what is in doubt, late, has come since, or was put right."""

from collections.abc import Iterator
from datetime import date
from typing import Literal

from reports.page.blocks import Table, table
from reports.page.facts import Facts
from reports.sections.news_item import News
from transforms.intake.anomalies import source_name
from transforms.warehouse.tables.rows import ExportChangesRow

_SHOWN_IN_MAIL, _SHOWN_IN_TABLE = 3, 10


def in_doubt(facts: Facts) -> Iterator[News]:
    """What is left out because an export has changed. It leads every mail until that is mended."""
    say, rows = facts.say, facts.rows("export_changes", holds_report=True)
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
    doubted = previous.rows("export_changes", holds_report=True)
    if settled := [row["file"] for row in doubted if row["change_id"] not in still]:
        yield News(say("The change in {files} has been settled", files=facts.some(settled)), text)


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
