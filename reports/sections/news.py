"""What is new or needs a decision, the most pressing first. The email and page one lead with it."""

import json
from collections.abc import Iterator

from reports.page.blocks import column
from reports.page.facts import Facts
from reports.sections import early_warnings as warned
from reports.sections import export_changes
from reports.sections.decisions import decision_news, unacknowledged, worsened
from reports.sections.factors import factor_news
from reports.sections.follow_up import is_neglected, last_lists
from reports.sections.news_item import News as News
from reports.sections.news_item import has_more
from reports.sections.orders import order_news
from reports.sections.retention import retention_news
from reports.sections.since_last_report import changed_inputs, settings_effect
from transforms.cleaning.settings import CleaningSettings
from transforms.planning.decisions import DECIDED
from transforms.reading.units import currency_code
from transforms.warehouse.results import Row

SHOWN_WARNINGS, SHOWN_DOUBTS = 3, 2
_LIRA_FLOOR = CleaningSettings().min_unit_price


def news(facts: Facts) -> list[News]:
    """What is new comes before what has been said before."""
    found = [
        item
        for topic in (
            *(
                export_changes.in_doubt,
                export_changes.late,
                export_changes.caught_up,
                _new_settings,
            ),
            *(_early_warnings, _pace, _intervals, _withheld, _dealers, _supply),
            *(order_news, decision_news, factor_news, retention_news),
            *(export_changes.put_right, _doubts, _missing_cost, _missing_floor),
        )
        for item in topic(facts)
    ]
    return sorted(found, key=lambda item: not item.is_new)


def _new_settings(facts: Facts) -> Iterator[News]:
    if not (previous := facts.previous) or not (changed := changed_inputs(facts, previous)):
        return
    text = facts.say("Changed: {settings}.", settings=facts.some(changed, 5))
    text = " ".join([text, *settings_effect(facts)])
    yield News(facts.say("The settings or corrections differ from last month's"), text)


def _early_warnings(facts: Facts) -> Iterator[News]:
    say, rows = facts.say, unacknowledged(facts, facts.rows("early_warnings"))
    parts = [row for row in rows if row["status"] != "ended" and row["kind"] != "vehicle"]
    for row in parts[:SHOWN_WARNINGS]:
        is_new = row["status"] == "new"
        said = worsened(facts, row) or (say("This is new.") if is_new else say("This goes on."))
        text = f"{said} {warned.story(facts, row)}"
        headline = warned.headline(facts, row)
        yield News(headline, text, is_new, for_subject=is_new, claims=(headline,))
    if more := parts[SHOWN_WARNINGS:]:
        headline = facts.tell(
            "{count} more early warning", "{count} more early warnings", len(more)
        )
        names, claims = facts.some(map(facts.part, more)), _headlines(facts, more)
        yield News(headline, f"{names}.", more[0]["status"] == "new", claims=claims)
    vehicles = [
        row
        for row in rows
        if row["kind"] == "vehicle" and (row["status"] == "new" or worsened(facts, row))
    ]
    if ids := list(dict.fromkeys(column(vehicles, "vehicle_id"))):
        headline = facts.tell(
            "{count} vehicle fails far more than its like",
            "{count} vehicles fail far more than their like",
            len(ids),
        )
        text = say("Have the workshop examine {names}.", names=facts.some(ids))
        yield News(headline, text, claims=_headlines(facts, vehicles))
    if ended := [row for row in rows if row["status"] == "ended" and row["kind"] != "vehicle"]:
        headline = facts.tell(
            "{count} warning has ended", "{count} warnings have ended", len(ended)
        )
        claims = tuple(
            say("Ended: {warning}", warning=headline) for headline in _headlines(facts, ended)
        )
        yield News(headline, f"{facts.some(map(facts.part, ended))}.", claims=claims)


def _headlines(facts: Facts, warnings: list[Row]) -> tuple[str, ...]:
    return tuple(warned.headline(facts, row) for row in warnings)


def _pace(facts: Facts) -> Iterator[News]:
    say, last = facts.say, last_lists(facts)
    if not last or not is_neglected(facts):
        return
    text = say("The plan saves nothing until the workshops follow it.")
    if last["done"]:
        share = facts.percent(last["done"] / last["chances"])
        headline = say("Only {share} of last month's listed work was done", share=share)
        text = say("The saving shrinks in step.")
    elif idle := _idle_reports(facts) - 1:
        headline = say("No listed work has been done for {count} months", count=idle + 1)
    else:
        headline = say("None of last month's listed work was done")
    unseen = say("If they do, see that the exports mark that work as preventive.")
    text = f"{text} {say('Ask the dealers why.')}" if last["done"] else f"{text} {unseen}"
    if (saving := facts.claimed_saving or 0) > 0:
        lost = saving / 12 * (1 - last["done"] / max(last["chances"], 1))
        text += " " + warned.waiting_costs(facts, lost)
    yield News(headline, text, for_subject=True, claims=(headline,))


def _idle_reports(facts: Facts) -> int:
    done = [row["done"] or not row["complete"] for row in reversed(facts.rows("progress"))]
    return next((at for at, is_done in enumerate(done) if is_done), len(done))


def _intervals(facts: Facts) -> Iterator[News]:
    changed = facts.rows("changes", change="interval")
    # A manager need not be told of their own decision, and its lapse is an item of its own.
    decided = [
        row["part_code"]
        for report in filter(None, (facts, facts.previous))
        for row in report.rows("recommendations", method=DECIDED)
    ]
    changed = [row for row in changed if row["part_code"] not in decided]
    if moved := [row for row in changed if row["action_after"] != "withheld"]:
        headline = facts.tell(
            "{count} interval has changed", "{count} intervals have changed", len(moved)
        )
        changes = tuple(f"{facts.part(row)} ({facts.change(row)})" for row in moved)
        yield News(headline, f"{facts.some(changes, 2)}.", claims=changes)
    if left := facts.rows("changes", change="left", action_before="replace_early"):
        parts = list(map(facts.part, left))
        headline, *claims = (
            facts.say("No longer listed or ordered: {parts}", parts=names)
            for names in (facts.some(parts), *parts)
        )
        text = facts.say("The early replacement that was advised last month has lapsed.")
        yield News(headline, text, claims=tuple(claims))


def _withheld(facts: Facts) -> Iterator[News]:
    say, summary = facts.say, facts.summary
    if not (withheld := facts.rows("recommendations", action="withheld")):
        return
    before = facts.previous.rows("recommendations", action="withheld") if facts.previous else []
    text = say(
        "The records contradict what was fitted for {parts}, so orders follow recent use.",
        parts=facts.some(facts.part({"part_code": row["part_code"]}) for row in withheld),
    )
    if paused := facts.rows("changes", change="interval", action_after="withheld"):
        names = (f"{facts.part(row)} ({facts.interval(row['before'])})" for row in paused)
        text += " " + say(
            "Last month's interval is neither confirmed nor replaced, and is on no list: {parts}.",
            parts=facts.some(names, 2),
        )
    is_new = has_more(withheld, before, "part_code")
    yield News(
        say(
            "Advice is withheld for {count} of the {critical} critical parts",
            count=facts.number(summary["withheld_parts"]),
            critical=facts.number(summary["critical_parts"]),
        ),
        text,
        is_new,
        for_subject=is_new and 2 * summary["withheld_parts"] > summary["critical_parts"],
    )


def _missing_cost(facts: Facts) -> Iterator[News]:
    def is_missing(report: Facts | None) -> bool:
        if report is None or report.summary["failure_cost_basis"] != "assumed":
            return False
        return any(row["break_even_ratio"] for row in report.rows("recommendations"))

    if is_missing(facts):
        yield News(
            facts.say("What does a breakdown cost?"),
            facts.say(
                "No saving is claimed until that is known. Have towing_cost, labour_cost and "
                "day_off_road_cost set under [policy], or deciding_ratio."
            ),
            not is_missing(facts.previous),
        )


def _missing_floor(facts: Facts) -> Iterator[News]:
    """The default price floor is in lira, and in another currency leaves out nearly everything."""

    def dropped(report: Facts | None) -> int:
        given = json.loads(report.run["settings"] or "{}") if report else {}
        if report is None or given.get("cleaning", {}).get("min_unit_price") != _LIRA_FLOOR:
            return 0
        return int(sum(row["parts_removed"] for row in report.rows("funnel", rule="cheap_parts")))

    if currency_code(facts.settings.currency) != "TRY" and (count := dropped(facts)):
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


def _dealers(facts: Facts) -> Iterator[News]:
    say = facts.say
    for measure in ("missed_work", "comebacks"):
        about = {"measure": measure, "standing": "worse"}
        if not (rows := unacknowledged(facts, facts.rows("dealer_comparison", **about))):
            continue
        rows.sort(key=lambda row: row["expected"] - row["observed"])
        dealers, worst = column(rows, "dealer"), rows[0]
        headline, *claims = (
            dealer_claim(facts, measure, names) for names in (facts.some(dealers, 2), *dealers)
        )
        figures = {
            "dealer": worst["dealer"],
            "seen": facts.number(worst["observed"]),
            "expected": facts.count(worst["expected"]),
        }
        text = say(
            "{dealer} had {seen} repairs fail again soon in 12 months, where {expected} would be "
            "usual. Have its parts and its fitting checked.",
            **figures,
        )
        if measure == "missed_work":
            text = say(
                "{dealer} left {seen} jobs on the recent lists undone, where {expected} would be "
                "usual. Ask it why.",
                **figures,
            )
        is_priced = facts.claims_saving or measure == "comebacks"
        cost = warned.waiting_costs(facts, worst["monthly_cost"]) if is_priced else ""
        before = facts.previous.rows("dealer_comparison", **about) if facts.previous else []
        text = " ".join(filter(None, [worsened(facts, worst), text, cost]))
        yield News(headline, text, has_more(rows, before, "dealer"), claims=tuple(claims))


def dealer_claim(facts: Facts, measure: str, names: str) -> str:
    if measure == "missed_work":
        return facts.say("Listed work is missed too often at {names}", names=names)
    return facts.say("Repairs come back too often at {names}", names=names)


def _supply(facts: Facts) -> Iterator[News]:
    say, summary, previous = facts.say, facts.summary, facts.previous
    if short := facts.rows("purchase_totals", runs_out=True):
        before = previous.rows("purchase_totals", runs_out=True) if previous else []
        text = say("Order {parts} by express.", parts=facts.some(map(facts.part, short)))
        if (days := sum(row["days_waiting"] or 0 for row in short)) >= 1:
            text += " " + say(
                "Without that, repairs will wait about {days} days in all.",
                days=facts.about(round(days), 2),
            )
        yield News(
            say("Stock will run out before an order can arrive"),
            text,
            has_more(short, before, "part_code"),
            claims=tuple(say("{part} will run out", part=facts.part(row)) for row in short),
        )
    if summary["budget_loss"] and not summary["short_records"]:
        needed = facts.amount(summary["budget_needed"])
        gain = say(
            "A budget of {needed} would save {loss} more, after paying for the parts.",
            needed=needed,
            loss=facts.amount(summary["budget_loss"]),
        )
        yield News(
            say("The budget of {budget} cuts planned work", budget=facts.amount(summary["budget"])),
            gain if facts.claims_saving else say("All of it would take {needed}.", needed=needed),
            not (previous and previous.summary["budget_loss"]),
        )


def _doubts(facts: Facts) -> Iterator[News]:
    """What should make a reader doubt the figures."""
    say, previous = facts.say, facts.previous
    before = previous.rows("notices") if previous else []
    for row in facts.rows("notices", severity="warning"):
        if row["topic"] in ("records", "stock") and not _repeats_late(facts, row):
            yield News("", facts.stored(row), has_more([row], before, "template"))
    if refused := facts.rows("intake", status="refused"):
        yield News(
            facts.tell("{count} file was refused", "{count} files were refused", len(refused)),
            say("The report leaves out {files}.", files=facts.some(column(refused, "file"))),
            has_more(
                refused, previous.rows("intake", status="refused") if previous else [], "file"
            ),
        )
    if facts.summary["life_method"] == "complete":
        text = say("Lives come from gaps between failures only, which reads them too short.")
        yield News("", text, previous is None)
    said = set(column(before, "message"))
    doubts = [
        facts.stored(row)
        for row in facts.rows("notices", topic="input", severity="warning")
        if row["message"] not in said
        if not _repeats_late(facts, row)
    ]
    if doubts:
        rest = len(doubts) - SHOWN_DOUBTS
        more = facts.tell("Data quality has {count} more.", "Data quality has {count} more.", rest)
        texts = [*doubts[:SHOWN_DOUBTS], *([more] if rest > 0 else [])]
        yield News(say("The exports need a look"), " ".join(texts))


def _repeats_late(facts: Facts, notice: Row) -> bool:
    about_its_end = ("There are no {source} orders", "The {source} export stops")
    return bool(facts.rows("months", late=True) and notice["template"].startswith(about_its_end))
