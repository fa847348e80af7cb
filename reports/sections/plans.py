"""What to replace, what to buy, and how often to service."""

from collections.abc import Callable

from reports.page.blocks import (
    Chart,
    Paragraph,
    Section,
    Series,
    Table,
    charts,
    column,
    section,
    table,
)
from reports.page.facts import Facts
from reports.sections.first_page import backlog
from reports.sections.orders import other_parts
from transforms.warehouse.results import Row

SHOWN_CALL_INS = 10
SHOWN_NEXT_VISITS = 6


def call_ins(facts: Facts) -> list[Section]:
    say = facts.say
    booked = facts.rows("call_ins")[:SHOWN_CALL_INS]
    best = facts.frame("next_visit").sort(
        "expected_saving", descending=True, nulls_last=True, maintain_order=True
    )
    anyway: list[Row] = list(best.head(SHOWN_NEXT_VISITS).to_dicts())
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
        Paragraph(none_pays) if anyway and not (booked or facts.rows("backlog")) else None,
        Paragraph(backlog(facts)) if facts.summary["backlog_visits"] else None,
        _lines(
            facts,
            say("To replace when the vehicle is in anyway; the workbook has them all"),
            anyway,
            {say("From"): lambda row: facts.day(row["due_date"])},
        ),
        None if all(column(booked + anyway, "age_known")) else Paragraph(estimated, "note"),
    )


def _lines(
    facts: Facts, title: str, rows: list[Row], when: dict[str, Callable[[Row], str]]
) -> Table | None:
    say = facts.say

    def age(row: Row) -> str:
        return ("" if row["age_known"] else "≈") + facts.usage(row["part_age"])

    saving = {say("Expected saving"): lambda row: facts.money(row["expected_saving"])}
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
            **(saving if facts.claims_saving else {}),
        },
    )


def purchases(facts: Facts) -> list[Section]:
    say, summary = facts.say, facts.summary
    against_budget = say(
        "The plan spends {spend} in 12 months, against a budget of {budget}.",
        spend=facts.amount(summary["yearly_spend"]),
        budget=facts.amount(summary["budget"]),
    )
    adds = {say("The plan would add"): lambda row: facts.number(row["plan_adds_now"])}
    used = {say("Used a year"): lambda row: facts.count(row["yearly_use"])}
    return section(
        say("Purchases"),
        table(
            say("Now and over the next 12 months; the workbook has each month"),
            facts.rows("purchase_totals"),
            {say("Part"): facts.part},
            {
                say("In stock"): lambda row: (
                    None if row["stock_assumed"] else facts.number(row["on_hand"])
                ),
                say("Order now"): lambda row: facts.number(row["order_now"]),
                **(adds if summary["short_records"] else used),
                say("Demand"): lambda row: facts.count(row["expected_demand"]),
                say("95% range"): lambda row: facts.span(
                    row, "demand", lambda n: facts.count(round(n))
                ),
                say("Order in all"): lambda row: facts.number(row["order_quantity"]),
                say("Spend"): lambda row: facts.money(row["spend"]),
            },
        ),
        _rising_prices(facts),
        Paragraph(against_budget) if summary["budget"] and summary["yearly_spend"] else None,
        other_parts(facts),
        *facts.notices("stock"),
        *(
            Paragraph(f"{facts.part(row)}: {facts.stored(row)}", "note")
            for row in facts.rows("notices", topic="stock")
            if row["part_code"]
        ),
    )


def _rising_prices(facts: Facts) -> Paragraph | None:
    if not (facts.costs.get("inflation") and facts.summary["yearly_spend"]):
        return None
    text = facts.say(
        "Spend is in each month's own money, with inflation at {rate}.",
        rate=facts.percent(facts.costs["inflation"]),
    )
    return Paragraph(text, "note")


def stock_checks(facts: Facts) -> list[Section]:
    return section(facts.say("Orders by other methods"), _stock_checks(facts))


def _stock_checks(facts: Facts) -> Table | None:
    say = facts.say

    def lot(row: Row) -> str | None:
        found = facts.rows_about("order_choices", row)
        return facts.number(found[0]["order_quantity"]) if found else None

    return table(
        say("Cross-checks, with no stock to start from and no limit on the workshop"),
        facts.rows("joint_plans", scope="fleet"),
        {say("Part"): facts.part},
        {
            say("Replace now (pooled)"): lambda row: facts.number(row["replace_now"]),
            say("Order now (pooled)"): lambda row: facts.number(row["order_now"]),
            say("Order size (goal programme)"): lot,
        },
    )


def service_periods(facts: Facts) -> list[Section]:
    say, summary = facts.say, facts.summary
    rows = [row for row in facts.rows("scenarios", deciding=True) if row["period"]]
    if not any(row["saving"] > 0 for row in rows):
        return []

    def verdict(row: Row) -> str:
        if row["recommended"]:
            return say("recommended")
        return say("within capacity") if row["within_capacity"] else say("over capacity")

    advice = say(
        "If parts are replaced only at fixed services, the cheapest period that the "
        "workshop can take is {period}.",
        period=facts.interval(summary["service_period"]),
    )
    workload = say(
        "Each part is replaced at the service that suits it best, or at failure, and visits are "
        "counted as free. To adopt a period, set workshop.service_period. Today the workshop sees "
        "{arrivals} arrivals a year; it can take {capacity} planned visits a month.",
        arrivals=facts.count(summary["yearly_arrivals_today"]),
        capacity=facts.number(summary["monthly_capacity"]),
    )
    in_money = {say("Saving a year"): lambda row: facts.money(row["yearly_saving"])}
    assumed = say("That capacity is assumed from today's arrivals. Set workshop.monthly_capacity.")
    return section(
        say("Service period"),
        Paragraph(advice, "lead") if summary["service_period"] else None,
        Paragraph(workload),
        Paragraph(assumed, "note") if summary["capacity_assumed"] else None,
        charts(_saving_by_load(facts, rows), _saving_by_period(facts)),
        table(
            say("Periods that no other beats on both cost and visits"),
            [row for row in rows if row["efficient"] or row["recommended"]],
            {
                say("Service period"): lambda row: facts.interval(row["period"]),
                say("Workshop"): verdict,
            },
            {
                say("Saving"): lambda row: facts.percent(row["saving"]),
                **(in_money if facts.claims_saving else {}),
                say("Arrivals if all come"): lambda row: facts.count(row["yearly_arrivals"]),
                say("Visits with a part due"): lambda row: facts.count(row["yearly_visits_due"]),
            },
        ),
        new_page=True,
    )


def _saving_by_load(facts: Facts, rows: list[Row]) -> Chart:
    say, summary = facts.say, facts.summary

    def points(chosen: list[Row]) -> tuple[list[float], list[float]]:
        return column(chosen, "yearly_visits_due"), column(chosen, "saving")

    capacity = 12 * summary["monthly_capacity"]
    return Chart(
        say("Saving against workshop load"),
        say("Each service period's saving against its visits a year. The table has the figures."),
        [
            Series(say("Efficient"), *points([row for row in rows if row["efficient"]]), "points"),
            Series(say("Beaten"), *points([row for row in rows if not row["efficient"]]), "points"),
            Series(
                say("recommended").capitalize(),
                *points([row for row in rows if row["recommended"]]),
                "star",
            ),
        ],
        x_label=say("Visits with a part due"),
        y_percent=True,
        # A capacity far beyond every period would squeeze the points into a corner.
        x_marks={say("Capacity"): capacity} if capacity < 3 * max(points(rows)[0]) else {},
    )


def _saving_by_period(facts: Facts) -> Chart:
    say, series = facts.say, []
    for ratio in dict.fromkeys(column(facts.rows("scenarios"), "ratio")):
        rows = [row for row in facts.rows("scenarios", ratio=ratio) if row["period"]]
        label = say("{ratio} × price", ratio=facts.about(ratio, 2)) if ratio else say("the plan")
        series.append(Series(label, column(rows, "period"), column(rows, "saving")))
    return Chart(
        say("Saving by period and cost of a breakdown"),
        say("The saving at each service period, for each extra cost of a breakdown."),
        series,
        x_label=f"{say('Service period')} ({facts.unit})",
        y_percent=True,
    )
