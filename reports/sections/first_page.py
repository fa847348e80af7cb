"""The first page: what is new, the plan and what it rests on, and how last month went."""

from collections.abc import Iterator, Sequence

from reports.page.blocks import Block, Figure, Figures, Paragraph, Section, Table, section, table
from reports.page.facts import Facts
from reports.page.language import UNKNOWN
from reports.sections.break_even import break_even_table
from reports.sections.cost_words import costs_lead, which_money
from reports.sections.costs import lead_blocks
from reports.sections.decisions import decisions_in_brief
from reports.sections.export_changes import in_doubt
from reports.sections.follow_up import is_neglected, last_month
from reports.sections.headlines import in_place_of_news
from reports.sections.news import news
from reports.sections.news_item import News
from reports.sections.orders import rest_of_order
from reports.sections.retention import in_brief
from transforms.base.segments import SUSPECT
from transforms.planning.decisions import DECIDED

SHOWN_ROWS = 5
# With more characters of news than this, the table of intervals is left out to keep to one page.
_ROOM_BESIDE_THE_TABLE = 650


def first_page(facts: Facts, first: Sequence[News] = ()) -> list[Section]:
    """`first` goes before this run's own news."""
    say, figures, review = facts.say, headline_figures(facts), last_month(facts)
    items: list[Block] = [item.paragraph for item in (*first, *news(facts))]
    said = [item.text for item in items if isinstance(item, Paragraph)]
    has_room = len("".join([*said, *decisions_in_brief(facts)])) <= _ROOM_BESIDE_THE_TABLE
    if leads := costs_lead(facts):
        has_room, at = False, before_costs(facts, first)
        items[at:at] = lead_blocks(facts)
    return section(
        say("Summary") if leads else say("Decisions"),
        *(items or [Paragraph(in_place_of_news(facts))]),
        Paragraph(say("The plan"), "lead"),
        Figures(figures) if figures else None,
        *map(Paragraph, actions(facts)),
        Paragraph(say("Last month"), "lead") if review else None,
        *map(Paragraph, review),
        break_even_table(facts) or (intervals(facts) if has_room else None),
        *(Paragraph(text, "note") for text in assumptions(facts)),
    )


def before_costs(facts: Facts, first: Sequence[News]) -> int:
    """Where the costs lead, how many items still precede them: a revision, an export in doubt."""
    return len(first) + len(list(in_doubt(facts)))


def headline_figures(facts: Facts) -> list[Figure]:
    say, summary = facts.say, facts.summary
    figures = list(_plan_figures(facts)) if summary["replace_early_parts"] else []
    if summary["order_now_spend"] is not None:
        spend, today = map(facts.amount, (summary["yearly_spend"], summary["yearly_spend_today"]))
        note = say("The next 12 months take {spend}.", spend=spend)
        if summary["short_records"]:
            note = say("That is for the use seen so far.")
            if more := summary["plan_adds_now_spend"]:
                note += " " + say("The plan would add {more}.", more=facts.amount(more))
        elif today != UNKNOWN and facts.costs and facts.costs["inflation"]:
            note = say(
                "The next 12 months take {spend} with inflation. At today's prices that is {real}, "
                "and the last took {today}.",
                spend=spend,
                real=facts.amount(summary["yearly_real_spend"]),
                today=today,
            )
        elif today != UNKNOWN:
            note = say(
                "The next 12 months take {spend}; the last took {today} at today's prices.",
                spend=spend,
                today=today,
            )
        note = f"{note} {rest_of_order(facts)}".strip()
        figures.append(
            Figure(say("Parts to order now"), facts.amount(summary["order_now_spend"]), note)
        )
    return figures


def _plan_figures(facts: Facts) -> Iterator[Figure]:
    say, summary = facts.say, facts.summary

    def likely(span: str) -> str:
        return "" if span == UNKNOWN else say("Very probably {span}.", span=span)

    if (saving := facts.claimed(summary["yearly_saving"])) is not None:
        span = facts.between(
            summary["yearly_saving_low"], summary["yearly_saving_high"], facts.in_words
        )
        note = likely(span)
        if summary["saving_range"] == "ratios":
            note = say("A failure's cost is assumed; other costs give {span}.", span=span)
        if (later := facts.later_saving(summary)) is not None:
            note = f"{note} {later_years(facts, later)}".strip()
        label = facts.saving_label()
        if is_neglected(facts):
            label = say("{saving}, if the lists were followed", saving=label)
        yield Figure(label, facts.amount(saving), note)
    low, high = summary["breakdowns_avoided_low"], summary["breakdowns_avoided_high"]
    notes = [likely(facts.between(low, high, facts.count))]
    if (calls := summary["roadside_calls_avoided"]) is not None:
        notes.append(say("About {count} would be roadside calls.", count=facts.count(calls)))
    if not summary["short_records"]:
        avoided = facts.count(summary["breakdowns_avoided"])
        yield Figure(say("Failures avoided a year"), avoided, " ".join(filter(None, notes)))
    note = ""
    if listed := summary["next_visit_vehicles"]:
        note = facts.tell(
            "{count} has work for its next visit.",
            "{count} have work for their next visit.",
            listed,
        )
    elif summary["short_records"]:
        note = say("Nobody is called in until the records cover a year.")
    yield Figure(say("Vehicles to call in"), facts.number(summary["call_in_visits"]), note)


def later_years(facts: Facts, saving: float | None) -> str:
    """The sentence that goes with the coming year's saving."""
    return facts.say("In later years, about {later}.", later=facts.amount(saving))


def assumptions(facts: Facts) -> list[str]:
    say, summary = facts.say, facts.summary
    assumed = [
        row
        for row in facts.rows("notices", severity="info", part_code=None)
        if row["topic"] in ("records", "stock")
    ]
    notes = [*(facts.stored(row) for row in assumed), *filter(None, [which_money(facts)])]
    if not summary["modelled_parts"]:
        return [" ".join(notes)] if notes else []
    if summary["plan_ratio"] is None:
        cost = say(
            "Assumed: a breakdown adds {towing} for a tow, {labour} of labour and {day} for each "
            "extra day off the road. Fitting a part costs {fitting}.",
            towing=facts.money(summary["towing_cost"]),
            labour=facts.money(summary["labour_cost"]),
            day=facts.money(summary["day_off_road_cost"]),
            fitting=facts.money(summary["fitting_cost"]),
        )
        if summary["roadside_calls_avoided"] is None:
            cost += " " + say("With no roadside export, any towing is charged on every failure.")
    else:
        cost = say(
            "Assumed: a breakdown costs the part plus {ratio} times its price.",
            ratio=facts.number(summary["plan_ratio"], 2),
        )
    if (
        not summary["replace_early_parts"]
        or summary["yearly_saving"] is None
        or summary["short_records"]
    ):
        return [" ".join([cost, *notes])]
    if not facts.claims_saving:
        return [" ".join([cost, _visit_cost(facts), *notes])]
    basis = say(
        "The saving is what the next 12 months' lists gain over today's practice, net of visits."
    )
    if facts.later_saving(summary) is None:
        basis += " " + later_years(facts, summary["later_yearly_saving"])
    return [" ".join([cost, _visit_cost(facts), basis, *notes])]


def _visit_cost(facts: Facts) -> str:
    say, cost = facts.say, facts.money(facts.summary["visit_cost"])
    if facts.summary["visit_cost_basis"] == "day_cost":
        return say("A call-in is taken to cost a day off the road, {cost}.", cost=cost)
    if facts.summary["visit_cost_basis"] == "part_price":
        return say("A call-in is taken to cost as much as a typical part, {cost}.", cost=cost)
    return say("A call-in costs {cost}.", cost=cost)


def actions(facts: Facts) -> list[str]:
    return [*_plan_in_words(facts), *filter(None, [" ".join(decisions_in_brief(facts))])]


def _plan_in_words(facts: Facts) -> list[str]:
    say, summary = facts.say, facts.summary
    if not summary["modelled_parts"]:
        return [say("No part's life could be estimated, so there is no replacement plan yet.")]
    if not summary["replace_early_parts"]:
        if summary["withheld_parts"] == summary["modelled_parts"]:
            return [say("There is no replacement plan while the advice is withheld.")]
        if facts.rows("recommendations", method=DECIDED):
            return [say("With what you have decided, no part is replaced before failure.")]
        return [say("Replace parts when they fail: replacing early is not shown to pay for any.")]
    count, early = summary["critical_parts"], facts.number(summary["replace_early_parts"])
    verdict = facts.tell(
        "Replacing before failure pays for {early} of {count} critical part.",
        "Replacing before failure pays for {early} of {count} critical parts.",
        count,
        early=early,
    )
    if not facts.claims_saving:
        verdict = facts.tell(
            "On what is known so far, replacing before failure would pay for {early} of {count} "
            "critical part.",
            "On what is known so far, replacing before failure would pay for {early} of {count} "
            "critical parts.",
            count,
            early=early,
        )
    if facts.rows("recommendations", method=DECIDED):
        verdict = say(
            "With what you have decided, {early} of {count} critical parts are replaced before "
            "failure.",
            early=early,
            count=facts.number(count),
        )
    paragraphs = [[verdict, *_money(facts)], [*_workshop_news(facts), *in_brief(facts)]]
    return [" ".join(sentences) for sentences in paragraphs if sentences]


def _money(facts: Facts) -> Iterator[str]:
    say, summary = facts.say, facts.summary
    if (saving := summary["yearly_saving"]) is None:
        yield say("The exports give no prices for these parts, so no saving is claimed.")
        return
    if not facts.claims_saving:
        return
    if today := summary["yearly_cost_today"]:
        later = facts.later_saving(summary)
        yearly = saving if later is None else later
        yield say(
            "With all that their breakdowns add, the critical parts cost about {cost} a year "
            "today, and in the long run the plan saves {share} of that.",
            cost=facts.amount(today),
            share=facts.percent(yearly / today, int(abs(yearly) < today / 50)),
        )
    if not (outlay := summary["start_outlay"]):
        return
    if summary["payback_months"] is None:
        yield say(
            "It takes about {cost} up front, which is not paid back within five years.",
            cost=facts.amount(outlay),
        )
    else:
        yield facts.tell(
            "It takes about {cost} up front, which is paid back in {count} month.",
            "It takes about {cost} up front, which is paid back in {count} months.",
            summary["payback_months"],
            cost=facts.amount(outlay),
        )


def _workshop_news(facts: Facts) -> Iterator[str]:
    say, summary = facts.say, facts.summary
    if summary["backlog_visits"]:
        yield backlog(facts)
    reached = summary["capacity_share"]
    if reached is not None and reached < 0.98 and facts.claims_saving:
        share = facts.percent(reached)
        yield say("The saving is cut to the {share} that this capacity allows.", share=share)
    if summary["waiting_parts"] and summary["short_records"]:
        yield facts.tell(
            "{count} part would be due. It is listed once a stock file shows one to spare.",
            "{count} parts would be due. They are listed as far as a stock file shows any to "
            "spare.",
            summary["waiting_parts"],
        )
    elif summary["waiting_parts"]:
        yield facts.tell(
            "{count} more part is due, and waits for stock or for its turn.",
            "{count} more parts are due, and wait for stock or for their turn.",
            summary["waiting_parts"],
        )


def backlog(facts: Facts) -> str:
    say, tell, summary = facts.say, facts.tell, facts.summary
    waiting = tell(
        "{count} more vehicle is due, but the workshop takes only {capacity} a month.",
        "{count} more vehicles are due, but the workshop takes only {capacity} a month.",
        summary["backlog_visits"],
        capacity=facts.number(summary["monthly_capacity"]),
    )
    months, measured = summary["backlog_months"], summary["done_share"] is not None
    if months is None and measured:
        ahead = say("At the pace at which work is being done, that backlog will not clear.")
    elif months is None:
        ahead = say("At that rate the backlog does not clear within the plan.")
    elif measured:
        ahead = tell(
            "At the pace at which work is being done, it clears in {count} month.",
            "At the pace at which work is being done, it clears in {count} months.",
            months,
        )
    else:
        ahead = tell(
            "It can clear them in {count} month.", "It can clear them in {count} months.", months
        )
    assumed = say("That capacity is assumed from today's arrivals. Set workshop.monthly_capacity.")
    return " ".join([waiting, ahead, *[assumed] * bool(summary["capacity_assumed"])])


def intervals(facts: Facts) -> Table | None:
    """The few early replacements that matter most, as the email has them."""
    if not facts.claims_saving:
        return break_even_table(facts, SHOWN_ROWS)
    say = facts.say
    early = facts.rows("recommendations", action="replace_early")
    early.sort(key=lambda row: -(row["yearly_saving"] or 0))
    return table(
        say("The early replacements that save most"),
        early[:SHOWN_ROWS],
        {say("Part"): facts.part, say("Evidence"): facts.evidence},
        {
            say("Replace at"): facts.advised_age,
            facts.saving_label(): lambda row: facts.money(row["yearly_saving"]),
            say("Failures avoided"): lambda row: (
                None if row["segment"] == SUSPECT else facts.count(row["breakdowns_avoided"])
            ),
        },
    )
