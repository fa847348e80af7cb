"""Bad batches, bad new vehicles, jumps and single bad vehicles."""

from collections.abc import Iterator

from reports.page.blocks import Paragraph, Section, section, table
from reports.page.facts import Facts
from reports.page.run_results import known
from reports.sections.decisions import unacknowledged, worsened
from reports.sections.headlines import moved_by
from reports.sections.news_item import News
from transforms.base.segments import SUSPECT
from transforms.warehouse.tables.rows import EarlyWarningsRow, RecommendationsRow

SHOWN_ROWS = 8
SHOWN_WARNINGS = 3


def early_warnings(facts: Facts) -> list[Section]:
    say, rows = facts.say, facts.rows("early_warnings")
    if not rows:
        quiet = say("No part or vehicle fails more often than chance and the season explain.")
        return section(say("Early warnings"), Paragraph(quiet), new_page=True)

    lists = say("The workbook has every warning, and lists the vehicles that are still at risk.")
    return section(
        say("Early warnings"),
        table(
            "",
            rows[:SHOWN_ROWS],
            {
                say("Warning"): lambda row: with_period(facts, row),
                say("Status"): lambda row: status(facts, row),
                say("Since"): lambda row: facts.day(row["first_failure"]),
            },
            {
                say("Failures"): lambda row: facts.number(row["observed"]),
                say("Expected"): lambda row: facts.count(row["expected"]),
                say("Cost so far"): lambda row: facts.money(row["cost"]),
                say("Vehicles at risk"): lambda row: facts.number(row["vehicles_at_risk"]),
            },
        ),
        *(
            Paragraph(_own_plan(facts, row))
            for row in facts.rows("recommendations", segment=SUSPECT)
        ),
        Paragraph(lists, "note"),
        new_page=True,
    )


def open_warnings(facts: Facts) -> list[EarlyWarningsRow]:
    return [row for row in facts.rows("early_warnings") if row["status"] != "ended"]


def headline(facts: Facts, row: EarlyWarningsRow) -> str:
    """What a warning is about, in a few words."""
    say, part = facts.say, row["part_code"] and facts.part(row)
    if row["kind"] == "batch":
        return say("Bad batch of {part}", part=part)
    if row["kind"] == "new_vehicles":
        return say("{part} fails on new vehicles", part=part)
    if row["kind"] == "jump":
        return say("Jump in failures of {part}", part=part)
    if part:
        return say("{part} keeps failing on {vehicle}", part=part, vehicle=row["vehicle_id"])
    return say("{vehicle} keeps breaking down", vehicle=row["vehicle_id"])


def period(facts: Facts, row: EarlyWarningsRow) -> str:
    months = facts.months(row["period_from"], row["period_to"])
    if row["kind"] == "batch":
        return facts.say("fitted in {months}", months=months)
    if row["kind"] == "new_vehicles":
        return facts.say("delivered in {months}", months=months)
    return months


def with_period(facts: Facts, row: EarlyWarningsRow) -> str:
    return f"{headline(facts, row)} ({period(facts, row)})"


def status(facts: Facts, row: EarlyWarningsRow) -> str:
    say = facts.say
    return {"new": say("New"), "goes_on": say("Goes on"), "ended": say("Ended")}[row["status"]]


def story(facts: Facts, row: EarlyWarningsRow) -> str:
    """An open warning in whole sentences, with what to do about it."""
    say, tell, at_risk = facts.say, facts.tell, row["vehicles_at_risk"]
    figures = {
        "months": facts.months(row["period_from"], row["period_to"]),
        "seen": facts.number(row["observed"]),
        "expected": facts.count(row["expected"]) if row["expected"] >= 1 else say("at most one"),
    }
    still = tell(
        "{count} vehicle still has one from those months.",
        "{count} vehicles still have one from those months.",
        at_risk,
    )
    if row["kind"] == "batch":
        seen = say(
            "Of those fitted in {months}, {seen} have failed, against {expected} expected.",
            **figures,
        )
        advice = [still, say("Hold that stock back, and take it up with the supplier.")]
    elif row["kind"] == "new_vehicles":
        seen = say(
            "Vehicles delivered in {months} have had {seen} failures, against {expected} expected.",
            **figures,
        )
        advice = [still, say("Take it up with the factory.")]
    else:
        seen = say(
            "There were {seen} failures in {months}, against {expected} expected.", **figures
        )
        advice = [
            say("Find out what has changed.") if row["kind"] == "jump" else say("Have it examined.")
        ]
    is_known = row["cost"] and facts.summary["failure_cost_basis"] != "assumed"
    cost = say("They have cost about {cost}.", cost=facts.amount(row["cost"])) if is_known else ""
    waiting = waiting_costs(facts, row["monthly_cost"]) if is_known else ""
    return " ".join(filter(None, [seen, cost, *advice, waiting]))


def waiting_costs(facts: Facts, monthly: float | None) -> str:
    if not monthly or monthly < 0:
        return ""
    cost = facts.amount(float(f"{monthly:.2g}"))
    return facts.say("At this rate, each month of waiting costs about {cost}.", cost=cost)


def _own_plan(facts: Facts, advice: RecommendationsRow) -> str:
    part = facts.part_name(advice["part_code"])
    if not advice["replace_at"]:
        return facts.say(
            "{part}: replacing the bad batch early is not shown to pay, so it is not on the lists.",
            part=part,
        )
    return facts.say(
        "{part}: the lists replace the bad batch from an age of {age}, taking the new parts to be "
        "sound. The plan for the sound ones leaves its failures out.",
        part=part,
        age=facts.interval(advice["replace_at"]),
    )


def warning_news(facts: Facts) -> Iterator[News]:
    say, rows = facts.say, unacknowledged(facts, facts.rows("early_warnings"))
    parts = [row for row in rows if row["status"] != "ended" and row["kind"] != "vehicle"]
    for row in parts[:SHOWN_WARNINGS]:
        is_new = row["status"] == "new"
        said = worsened(facts, row) or (say("This is new.") if is_new else say("This goes on."))
        text = f"{said} {story(facts, row)} {moved_by(facts, [row['part_code']])}".strip()
        title = headline(facts, row)
        yield News(title, text, is_new, for_subject=is_new, claims=(title,))
    if more := parts[SHOWN_WARNINGS:]:
        title = facts.tell("{count} more early warning", "{count} more early warnings", len(more))
        names, claims = facts.some(map(facts.part, more)), _headlines(facts, more)
        moved = moved_by(facts, [row["part_code"] for row in more])
        yield News(title, f"{names}. {moved}".strip(), more[0]["status"] == "new", claims=claims)
    vehicles = [
        row
        for row in rows
        if row["kind"] == "vehicle" and (row["status"] == "new" or worsened(facts, row))
    ]
    if ids := list(dict.fromkeys(known(row["vehicle_id"]) for row in vehicles)):
        title = facts.tell(
            "{count} vehicle fails far more than its like",
            "{count} vehicles fail far more than their like",
            len(ids),
        )
        text = say("Have the workshop examine {names}.", names=facts.some(ids))
        yield News(title, text, claims=_headlines(facts, vehicles))
    if ended := [row for row in rows if row["status"] == "ended" and row["kind"] != "vehicle"]:
        title = facts.tell("{count} warning has ended", "{count} warnings have ended", len(ended))
        claims = tuple(say("Ended: {warning}", warning=title) for title in _headlines(facts, ended))
        yield News(title, f"{facts.some(map(facts.part, ended))}.", claims=claims)


def _headlines(facts: Facts, warnings: list[EarlyWarningsRow]) -> tuple[str, ...]:
    return tuple(headline(facts, row) for row in warnings)
