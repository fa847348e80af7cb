"""Fixed service periods: what each would save, against its load on the workshop."""

from reports.page.blocks import (
    Chart,
    Paragraph,
    Section,
    Series,
    Style,
    charts,
    section,
    table,
)
from reports.page.facts import Facts
from reports.page.run_results import known
from transforms.warehouse.tables.rows import ScenariosRow


def service_periods(facts: Facts) -> list[Section]:
    say, summary = facts.say, facts.summary
    rows = [row for row in facts.rows("scenarios", deciding=True) if row["period"]]
    if not any(row["saving"] > 0 for row in rows):
        return []

    def verdict(row: ScenariosRow) -> str:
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
                say("Saving a year"): lambda row: facts.saving(row["yearly_saving"]),
                say("Arrivals if all come"): lambda row: facts.count(row["yearly_arrivals"]),
                say("Visits with a part due"): lambda row: facts.count(row["yearly_visits_due"]),
            },
        ),
        new_page=True,
    )


def _saving_by_load(facts: Facts, rows: list[ScenariosRow]) -> Chart:
    say, summary = facts.say, facts.summary

    def points(label: str, chosen: list[ScenariosRow], style: Style = "points") -> Series:
        visits = [row["yearly_visits_due"] for row in chosen]
        return Series(label, visits, [row["saving"] for row in chosen], style)

    capacity = 12 * summary["monthly_capacity"]
    busiest = max(row["yearly_visits_due"] for row in rows)
    return Chart(
        say("Saving against workshop load"),
        say("Each service period's saving against its visits a year. The table has the figures."),
        [
            points(say("Efficient"), [row for row in rows if row["efficient"]]),
            points(say("Beaten"), [row for row in rows if not row["efficient"]]),
            points(say("recommended").capitalize(), [r for r in rows if r["recommended"]], "star"),
        ],
        x_label=say("Visits with a part due"),
        y_percent=True,
        # A capacity far beyond every period would squeeze the points into a corner.
        x_marks={say("Capacity"): capacity} if capacity < 3 * busiest else {},
    )


def _saving_by_period(facts: Facts) -> Chart:
    say, series = facts.say, []
    for ratio in dict.fromkeys(row["ratio"] for row in facts.rows("scenarios")):
        rows = [row for row in facts.rows("scenarios", ratio=ratio) if row["period"]]
        label = facts.times_price(ratio) if ratio else say("the plan")
        series.append(
            Series(label, [known(row["period"]) for row in rows], [row["saving"] for row in rows])
        )
    return Chart(
        say("Saving by period and cost of a breakdown"),
        say("The saving at each service period, for each extra cost of a breakdown."),
        series,
        x_label=f"{say('Service period')} ({facts.unit})",
        y_percent=True,
    )
