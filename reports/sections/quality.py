"""What was read, what was left out and why, and what the words mean."""

import json
from collections import Counter
from collections.abc import Iterator
from typing import Literal

from reports.page.blocks import Columns, Figure, Figures, Section, Table, section, table
from reports.page.facts import Facts
from reports.sections.export_changes import changes_table
from reports.sections.news_item import News, has_more
from transforms.cleaning.settings import CleaningSettings
from transforms.reading.units import currency_code
from transforms.warehouse.tables.rows import IntakeRow, NoticesRow, RejectedRowsRow

SHOWN_ROWS = 10
SHOWN_DOUBTS = 2
_LIRA_FLOOR = CleaningSettings().min_unit_price


def data_quality(facts: Facts) -> list[Section]:
    say, files = facts.say, facts.rows("intake")

    def total(name: Literal["rows_read", "rows_loaded", "rows_duplicate", "rows_rejected"]) -> str:
        return facts.number(sum(row[name] for row in files))

    totals = [
        Figure(
            say("Rows read"),
            total("rows_read"),
            facts.tell("in {count} file", "in {count} files", len(files)),
        ),
        Figure(say("Loaded"), total("rows_loaded"), say("work orders, vehicles and stock")),
        Figure(say("Duplicates"), total("rows_duplicate")),
        Figure(say("Rejected"), total("rows_rejected")),
    ]
    why_left_out: Columns[IntakeRow | RejectedRowsRow] = {
        say("File"): lambda row: row["file"],
        say("Why"): lambda row: facts.stored(row, "reason"),
    }
    return section(
        say("Data quality"),
        Figures(totals) if files else None,
        *facts.notices("fault", "input", "settings", "records", "cleaning"),
        table(
            say("Files left out"),
            [row for row in files if row["status"] in ("refused", "withdrawn")],
            why_left_out,
        ),
        table(
            say("Corrections"),
            facts.rows("corrections"),
            {say("Why"): lambda row: row["reason"]},
            {say("Lines"): lambda row: facts.number(row["rows_changed"])},
        ),
        changes_table(facts),
        _questioned(facts),
        _funnel(facts),
        table(
            say("The first rejected rows; see the workbook too"),
            facts.rows("rejected_rows")[:SHOWN_ROWS],
            why_left_out,
            {say("Line"): lambda row: str(row["line"]) if row["line"] else None},
        ),
        _outliers(facts),
    )


def _questioned(facts: Facts) -> Table | None:
    """The first of each kind, then the second, so that forty totals hide no lead time."""
    rows, seen = facts.rows("questioned_figures", accepted=False), Counter[str]()
    places = {}
    for row in rows:
        seen[row["kind"]] += 1
        places[row["change_id"]] = seen[row["kind"]]
    rows = sorted(rows, key=lambda row: places[row["change_id"]])
    return table(
        facts.say("Figures that cannot be true; mart.questioned_figures has them all"),
        rows[:SHOWN_ROWS],
        {facts.say("What was seen"): facts.stored},
    )


def _figure_news(facts: Facts) -> Iterator[News]:
    """The figures that are newly questioned, with the one that has the most money at stake."""
    # Reports of version 0.3 have their questioned prices among the changes alone.
    said = {row["change_id"] for row in facts.before.rows("export_changes")}
    rows = facts.rows("questioned_figures", accepted=False)
    if new := [row for row in rows if row["change_id"] not in said]:
        headline = facts.tell(
            "{count} figure in the exports cannot be true",
            "{count} figures in the exports cannot be true",
            len(new),
        )
        yield News(headline, facts.stored(new[0]))


def _funnel(facts: Facts) -> Table | None:
    say = facts.say
    rules = {
        "loaded": say("All work-order lines"),
        "outside_period": say("Outside the period"),
        "no_part": say("No part on the line, or labour and fees"),
        "returns": say("Credit notes, and the lines that they cancel"),
        "cheap_parts": say("Cheap parts"),
        "companions": say("Companions of dearer parts"),
        "comebacks": say("Comebacks"),
    }

    def left(count: int, removed: int) -> str:
        return facts.number(count) + (f" (−{facts.number(removed)})" if removed else "")

    return table(
        say("What was left after each cleaning rule, and what it removed"),
        facts.rows("funnel"),
        {say("Rule"): lambda row: rules.get(row["rule"], row["rule"])},
        {
            say("Lines"): lambda row: left(row["lines"], row["lines_removed"]),
            say("Work orders"): lambda row: left(row["orders"], row["orders_removed"]),
            say("Vehicles"): lambda row: left(row["vehicles"], row["vehicles_removed"]),
            say("Parts"): lambda row: left(row["parts"], row["parts_removed"]),
        },
    )


def _outliers(facts: Facts) -> Table | None:
    say = facts.say
    causes = {
        "extra_digit": say("An extra digit"),
        "missing_digit": say("A missing digit"),
        "backwards": say("Runs backwards"),
        "impossible_distance": say("An impossible distance"),
        "copied_forward": say("An old reading, copied forward"),
        "meter_swap": say("A swapped meter"),
    }
    counts = Counter(row["cause"] for row in facts.rows("odometer_outliers"))
    return table(
        say("Meter errors"),
        [cause for cause, _ in counts.most_common()],
        {say("Why"): lambda cause: causes.get(cause, cause)},
        {say("Readings"): lambda cause: facts.number(counts[cause])},
    )


def glossary(facts: Facts) -> list[Section]:
    say = facts.say
    terms = [
        (say("Run to failure"), say("Replace the part only when it fails.")),
        (say("95% range"), say("Where the true figure very probably lies, given the data.")),
        (say("Evidence"), say("How firmly the failures seen pin down a part's life.")),
        (
            say("Extra cost of a breakdown"),
            say("Towing, lost work and the like, on top of the part, in multiples of its price."),
        ),
        (
            say("Observed (Kaplan–Meier)"),
            say("Survival counted from the records, including parts that have not failed yet."),
        ),
        (say("Comebacks"), say("The same part again within days: a repeated repair, not a life.")),
        (say("Backlog"), say("Visits that are due, but that the workshop has no room for yet.")),
        (
            "PROMETHEE, AHP",
            say("Two ways to choose when reliability, cost and downtime pull apart."),
        ),
        (
            say("Goal programme, pooled"),
            say("Two ways to choose the replacement age together with the stock of spares."),
        ),
        (say("Consistency ratio"), say("Above 0.1, a survey's answers contradict each other.")),
    ]
    return section(say("Glossary"), Table("", [say("Term"), say("Meaning")], terms, 2))


def doubt_news(facts: Facts) -> Iterator[News]:
    """What should make a reader doubt the figures."""
    say, previous = facts.say, facts.previous
    yield from _figure_news(facts)
    before = facts.before.rows("notices")
    for row in facts.rows("notices", severity="warning"):
        if row["topic"] in ("records", "stock") and not _repeats_late(facts, row):
            yield News("", facts.stored(row), has_more([row], before, lambda row: row["template"]))
    if refused := facts.rows("intake", status="refused"):
        was_refused = facts.before.rows("intake", status="refused")
        yield News(
            facts.tell("{count} file was refused", "{count} files were refused", len(refused)),
            say("The report leaves out {files}.", files=facts.some(row["file"] for row in refused)),
            has_more(refused, was_refused, lambda row: row["file"]),
        )
    if facts.summary["life_method"] == "complete":
        text = say("Lives come from gaps between failures only, which reads them too short.")
        yield News("", text, previous is None)
    said = {row["message"] for row in before}
    doubts = [
        facts.stored(row)
        for row in facts.rows("notices", topic="input", severity="warning")
        if row["message"] not in said
        if not _repeats_late(facts, row)
    ]
    if doubts:
        rest = len(doubts) - SHOWN_DOUBTS
        more = facts.tell("Data quality has {count} more.", "Data quality has {count} more.", rest)
        # A notice that ends in a list of values has no full stop of its own.
        texts = [f"{doubt.removesuffix('.')}." for doubt in doubts[:SHOWN_DOUBTS]]
        texts += [more] if rest > 0 else []
        yield News(say("The exports need a look"), " ".join(texts))


def _repeats_late(facts: Facts, notice: NoticesRow) -> bool:
    """Whether the notice only says again that an export is late, which is news of its own."""
    about_its_end = ("There are no {source} orders", "The {source} export stops")
    return bool(facts.rows("months", late=True) and notice["template"].startswith(about_its_end))


def price_floor_news(facts: Facts) -> Iterator[News]:
    """The default cleaning.min_unit_price is in lira, and in a dearer currency drops most parts."""

    def dropped(report: Facts | None) -> int:
        given = json.loads(report.run["settings"] or "{}") if report else {}
        if report is None or given.get("cleaning", {}).get("min_unit_price") != _LIRA_FLOOR:
            return 0
        return int(sum(row["parts_removed"] for row in report.rows("funnel", rule="cheap_parts")))

    if currency_code(facts.currency) != "TRY" and (count := dropped(facts)):
        yield News(
            facts.say("What is the least that a part worth planning costs?"),
            facts.say(
                "Parts under {floor} are left out, {count} of them, since that floor was meant in "
                "lira. Have cleaning.min_unit_price set.",
                floor=facts.money(_LIRA_FLOOR),
                count=facts.number(count),
            ),
            not dropped(facts.previous),
        )
