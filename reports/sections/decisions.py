"""The first page: what to do, what it saves, and on what assumption."""

from collections.abc import Callable, Iterator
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
    figures = list(_plan_figures(facts)) if summary["replace_early_parts"] else []
    if summary["order_now_spend"] is not None:
        note = say("Next 12 months: {spend}", spend=facts.money(summary["yearly_spend"]))
        figures.append(
            Figure(say("Parts to order now"), facts.money(summary["order_now_spend"]), note)
        )
    return figures


def _plan_figures(facts: Facts) -> Iterator[Figure]:
    say, summary = facts.say, facts.summary

    def likely(name: str, shown: Callable[[float], str]) -> str:
        span = facts.span(summary, name, shown)
        return "" if span == UNKNOWN else say("95% range: {span}", span=span)

    if summary["yearly_saving"] is not None:
        note = likely("yearly_saving", facts.money)
        if summary["saving_range"] == "ratios":
            span = facts.span(summary, "yearly_saving", facts.money)
            note = say("A failure's cost is assumed. Over the cost ratios: {span}", span=span)
        yield Figure(say("Saving a year"), facts.money(summary["yearly_saving"]), note)
    notes = [likely("breakdowns_avoided", facts.count)]
    if (calls := summary["roadside_calls_avoided"]) is not None:
        notes.append(say("Roadside calls: {count}", count=facts.count(calls)))
    avoided = facts.count(summary["breakdowns_avoided"])
    yield Figure(say("Failures avoided a year"), avoided, ". ".join(filter(None, notes)))
    yield Figure(
        say("Vehicles to call in"),
        facts.number(summary["call_in_visits"]),
        say(
            "With work for their next visit: {count}",
            count=facts.number(summary["next_visit_vehicles"] or 0),
        ),
    )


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
        if summary["roadside_calls_avoided"] is None:
            cost += " " + say("With no roadside export, any towing is charged on every failure.")
    else:
        cost = say(
            "Assumed: a breakdown costs the part plus {ratio} times its price.",
            ratio=facts.number(summary["plan_ratio"], 2),
        )
    if not summary["replace_early_parts"] or summary["yearly_saving"] is None:
        return [" ".join([cost, *notes])]
    basis = say(
        "The saving is what the next 12 months' lists gain over today's practice, net of visits. "
        "With no backlog, a year gains about {later}.",
        later=facts.money(summary["later_yearly_saving"]),
    )
    return [" ".join([cost, _visit_cost(facts), basis, *notes])]


def _visit_cost(facts: Facts) -> str:
    say, cost = facts.say, facts.money(facts.summary["visit_cost"])
    if facts.summary["visit_cost_basis"] == "day_cost":
        return say("A call-in is taken to cost a day off the road, {cost}.", cost=cost)
    if facts.summary["visit_cost_basis"] == "part_price":
        return say("A call-in is taken to cost as much as a typical part, {cost}.", cost=cost)
    return say("A call-in costs {cost}.", cost=cost)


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
    if summary["call_in_visits"] or summary["next_visit_parts"]:
        yield say("The workbook lists the work for each vehicle's next visit, and whom to call in.")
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
        yield say(
            "Replacing the overdue parts costs {cost}, spread over the coming visits.", cost=cost
        )
    if summary["waiting_parts"]:
        count = facts.number(summary["waiting_parts"])
        yield say("Parts that are due but wait for stock or their turn: {count}.", count=count)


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
    texts += [facts.stored(row) for row in facts.rows("notices", topic="stock", severity="warning")]
    if summary["budget_loss"]:
        texts.append(
            say(
                "The budget of {budget} cuts planned work. A budget of {needed} would save {loss} "
                "more, after paying for the parts.",
                budget=facts.money(summary["budget"]),
                needed=facts.money(summary["budget_needed"]),
                loss=facts.money(summary["budget_loss"]),
            )
        )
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
            say("Failures avoided"): lambda row: facts.count(row["breakdowns_avoided"]),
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
