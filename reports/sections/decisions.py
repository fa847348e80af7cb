"""The first page: what to do, what it saves, and on what assumption."""

from collections.abc import Iterator
from itertools import takewhile

from reports.blocks import Figure, Figures, Paragraph, Section, Table, column, section, table
from reports.facts import Facts
from reports.language import UNKNOWN
from transforms.warehouse.results import Row

SHOWN_ROWS = 5
SHOWN_PARTS = 3


def decisions(facts: Facts) -> list[Section]:
    figures = headline_figures(facts)
    return section(
        facts.say("Decisions"),
        Figures(figures) if figures else None,
        *(Paragraph(text, "note") for text in assumptions(facts)),
        *map(Paragraph, actions(facts)),
        *warnings(facts),
        _visits(facts),
        _orders(facts),
        intervals(facts),
    )


def headline_figures(facts: Facts) -> list[Figure]:
    say, summary = facts.say, facts.summary
    figures = []
    for name, label, shown in (
        ("yearly_saving", say("Saving a year"), facts.money),
        ("breakdowns_avoided", say("Breakdowns avoided a year"), facts.count),
    ):
        if summary["replace_early_parts"] and summary[name] is not None:
            span = facts.span(summary, name, shown)
            note = "" if span == UNKNOWN else say("95% range: {span}", span=span)
            figures.append(Figure(label, shown(summary[name]), note))
    if summary["call_in_visits"]:
        note = say("Parts to replace: {count}", count=facts.number(summary["call_in_parts"]))
        figures.append(
            Figure(say("Vehicles to call in"), facts.number(summary["call_in_visits"]), note)
        )
    if summary["order_now_spend"] is not None:
        note = say("Next 12 months: {spend}", spend=facts.money(summary["yearly_spend"]))
        figures.append(
            Figure(say("Parts to order now"), facts.money(summary["order_now_spend"]), note)
        )
    return figures


def assumptions(facts: Facts) -> list[str]:
    say, summary = facts.say, facts.summary
    assumed = [
        row
        for row in facts.rows("notices", severity="info")
        if row["topic"] in ("records", "stock")
    ]
    notes = [facts.stored(row) for row in assumed]
    if not summary["modelled_parts"]:
        return [" ".join(notes)] if notes else []
    if summary["plan_ratio"] is None:
        cost = say(
            "Assumed: a breakdown adds the towing, labour and days off the road in the settings."
        )
    else:
        cost = say(
            "Assumed: a breakdown costs the part plus {ratio} times its price.",
            ratio=facts.number(summary["plan_ratio"], 2),
        )
    if not summary["replace_early_parts"] or summary["yearly_saving"] is None:
        return [" ".join([cost, *notes])]
    basis = say(
        "The saving is against running the same parts to failure, at recent prices, once overdue "
        "parts are replaced. Its range covers doubt about part lives, not about that cost."
    )
    return [" ".join([cost, basis, *notes])]


def actions(facts: Facts) -> list[str]:
    say, summary = facts.say, facts.summary
    if not summary["modelled_parts"]:
        return [say("No part's life could be estimated, so there is no replacement plan yet.")]
    if not summary["replace_early_parts"]:
        return [say("Replace parts when they fail: replacing early is not shown to pay for any.")]
    verdict = say(
        "Replacing before failure pays for {early} of the {critical} critical parts.",
        early=facts.number(summary["replace_early_parts"]),
        critical=facts.number(summary["critical_parts"]),
    )
    paragraphs = [[verdict, *_intervals_news(facts)], list(_workshop_news(facts))]
    return [" ".join(sentences) for sentences in paragraphs if sentences]


def _intervals_news(facts: Facts) -> Iterator[str]:
    say, summary = facts.say, facts.summary
    if summary["call_in_visits"]:
        yield say("The workbook lists whom to call in and what to order.")
    if moved := facts.rows("changes", change="interval"):
        names = _some(facts, [facts.part(row) for row in moved])
        yield say("Intervals changed since the last report: {parts}.", parts=names)
    if summary["yearly_saving"] is None:
        yield say("The exports give no prices for these parts, so no saving is claimed.")


def _workshop_news(facts: Facts) -> Iterator[str]:
    say, summary = facts.say, facts.summary
    if summary["backlog_visits"]:
        yield backlog(facts)
    if summary["capacity_share"] < 0.99:
        share = facts.percent(summary["capacity_share"])
        yield say("The saving is cut to the {share} that this capacity allows.", share=share)
    if summary["startup_cost"]:
        cost = facts.money(summary["startup_cost"])
        yield say("Replacing every overdue part costs {cost}, once.", cost=cost)


def backlog(facts: Facts) -> str:
    say, summary = facts.say, facts.summary
    waiting = say(
        "Visits that are due but must wait: {visits}. The workshop takes {capacity} a month.",
        visits=facts.number(summary["backlog_visits"]),
        capacity=facts.number(summary["monthly_capacity"]),
    )
    if summary["backlog_months"] is None:
        return waiting + " " + say("At that rate the backlog does not clear within the plan.")
    return waiting + " " + say("Months to clear them: {months}.", months=summary["backlog_months"])


def warnings(facts: Facts) -> list[Paragraph]:
    """What should make a reader doubt the headline."""
    say, summary = facts.say, facts.summary
    texts = []
    if withheld := facts.rows("recommendations", action="withheld"):
        texts.append(
            say(
                "Advice is withheld for {count} of the {critical} critical parts, whose life "
                "models the records contradict: {parts}. They are ordered by their recent use.",
                count=facts.number(summary["withheld_parts"]),
                critical=facts.number(summary["critical_parts"]),
                parts=_some(facts, [facts.part(row) for row in withheld]),
            )
        )
    texts += [
        facts.stored(row) for row in facts.rows("notices", topic="records", severity="warning")
    ]
    if refused := facts.rows("intake", status="refused"):
        texts.append(
            say("Files refused and left out: {count}. See Data quality.", count=len(refused))
        )
    if doubts := facts.rows("notices", topic="input", severity="warning"):
        texts.append(
            say("Warnings about the exports: {count}. See Data quality.", count=len(doubts))
        )
    if short := facts.rows("purchase_totals", runs_out=True):
        names = _some(facts, [facts.part(row) for row in short])
        texts.append(say("Stock will run out before an order can arrive: {parts}.", parts=names))
    if summary["life_method"] == "complete":
        texts.append(say("Lives come from gaps between failures only, which reads them too short."))
    if summary["budget"] is not None and (summary["yearly_spend"] or 0) > summary["budget"]:
        budget = facts.money(summary["budget"])
        texts.append(say("The purchase plan exceeds the budget of {budget}.", budget=budget))
    return [Paragraph(text, "warning") for text in texts]


def intervals(facts: Facts) -> Table | None:
    say = facts.say
    early = facts.rows("recommendations", action="replace_early")
    early.sort(key=lambda row: -(row["yearly_saving"] or 0))
    return table(
        say("The early replacements that save most"),
        early[:SHOWN_ROWS],
        {say("Part"): facts.part, say("Evidence"): facts.evidence},
        {
            say("Replace at"): lambda row: facts.interval(row["replace_at"]),
            say("Saving a year"): lambda row: facts.money(row["yearly_saving"]),
            say("Breakdowns avoided"): lambda row: facts.count(row["breakdowns_avoided"]),
        },
    )


def _visits(facts: Facts) -> Table | None:
    say, visits = facts.say, dict[str, list[Row]]()
    for row in takewhile(lambda row: row["priority"] <= SHOWN_ROWS, facts.rows("call_ins")):
        visits.setdefault(row["vehicle_id"], []).append(row)

    def parts(visit: Row) -> str:
        rows = sorted(visits[visit["vehicle_id"]], key=lambda row: -(row["expected_saving"] or 0))
        return _some(facts, column(rows, "part_name"))

    return table(
        say("Call in first"),
        [rows[0] for rows in visits.values()],
        {say("Vehicle"): lambda row: row["vehicle_id"], say("Parts"): parts},
        {say("Expected saving"): lambda row: facts.money(row["visit_saving"])},
    )


def _orders(facts: Facts) -> Table | None:
    say, rows = facts.say, [row for row in facts.rows("purchase_totals") if row["order_now"]]
    return table(
        say("The largest orders to place now"),
        sorted(rows, key=lambda row: -(row["order_now_spend"] or 0))[:SHOWN_ROWS],
        {say("Part"): facts.part},
        {
            say("Order now"): lambda row: facts.number(row["order_now"]),
            say("Spend"): lambda row: facts.money(row["order_now_spend"]),
        },
    )


def _some(facts: Facts, names: list[str]) -> str:
    names = list(dict.fromkeys(names))
    if len(names) <= SHOWN_PARTS + 1:
        return ", ".join(names)
    first = ", ".join(names[:SHOWN_PARTS])
    return facts.say("{names} and {count} more", names=first, count=len(names) - SHOWN_PARTS)
