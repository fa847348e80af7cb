"""The page of costs."""

from collections.abc import Callable
from typing import Literal

from reports.page.blocks import (
    Block,
    Figure,
    Figures,
    Paragraph,
    Section,
    Table,
    charts,
    section,
    table,
)
from reports.page.facts import Facts
from reports.sections import cost_charts as drawn
from reports.sections.cost_words import costs_lead, fleet_measures, has_costs, in_full, period
from transforms.cleaning.job_text.dictionary import OTHER
from transforms.warehouse.tables.rows import CostMeasuresRow

_HIGHER_IS_BETTER = ("availability", "usage_between_calls", "services_on_time")


def costs_page(facts: Facts) -> list[Section]:
    if not has_costs(facts):
        return []
    say = facts.say
    more = say("The workbook has the same for each system, type, age, dealer, customer or payer.")
    is_divided = len(facts.rows("cost_measures", measure="orders")) > 2
    return section(
        say("Costs") if facts.costs["spend"] else say("Work orders"),
        # Where the costs lead, the first page has said this.
        *(() if costs_lead(facts) else map(Paragraph, in_full(facts))),
        _measures_table(facts),
        Paragraph(more, "note") if is_divided else None,
        charts(drawn.bill(facts), drawn.curves(facts), *drawn.shares(facts)),
        new_page=True,
    )


def lead_blocks(facts: Facts) -> list[Block]:
    """The costs at the head of the first page."""
    measures, names = fleet_measures(facts), measure_names(facts)

    def figure(name: str) -> Figure:
        (label, shown), before = names[name], measures[name]["year_earlier"]
        note = facts.say("A year earlier: {value}.", value=shown(before)) if before else ""
        return Figure(label, shown(measures[name]["value"]), note)

    known = [name for name in ("cost_per_use", "availability", "orders") if name in measures]
    return [*map(Paragraph, in_full(facts)), Figures(list(map(figure, known[:2])))]


def measure_names(facts: Facts) -> dict[str, tuple[str, Callable[[float | None], str]]]:
    """Each measure's name, and how its values are shown."""
    say = facts.say

    def share(value: float | None) -> str:
        return facts.percent(value, 1)

    per_use = {
        "km": say("Cost per km"),
        "mi": say("Cost per mile"),
        "hours": say("Cost per engine hour"),
        "litres": say("Cost per litre of fuel"),
        "days": say("Cost per vehicle and day"),
    }
    return {
        "cost": (say("All costs"), facts.amount),
        "orders": (say("Work orders"), facts.number),
        "cost_per_use": (per_use[facts.summary["usage_unit"]], facts.money),
        "availability": (say("Availability"), share),
        "usage_between_calls": (say("Use between roadside calls"), facts.usage),
        "cost_per_call": (say("Cost of a roadside call"), facts.money),
        "days_to_repair": (say("Days to repair"), lambda value: facts.number(value, 1)),
        "repeat_share": (say("Repairs repeated within 30 days"), share),
        "services_on_time": (say("Routine services on time"), share),
    }


def _measures_table(facts: Facts) -> Table | None:
    say, names, measures = facts.say, measure_names(facts), fleet_measures(facts)

    def shown(
        column: Literal["value", "year_earlier", "target"],
    ) -> Callable[[CostMeasuresRow], str]:
        return lambda row: names[row["measure"]][1](row[column])

    def target(row: CostMeasuresRow) -> str | None:
        if row["target"] is None or row["value"] is None:
            return None
        lead = (row["value"] - row["target"]) * (1 if row["measure"] in _HIGHER_IS_BETTER else -1)
        return f"{shown('target')(row)} ({say('met') if lead >= 0 else say('not met')})"

    def mover(row: CostMeasuresRow) -> str | None:
        if not row["mover"] or row["mover"] == OTHER:
            return None
        has_moved = shown("value")(row) != shown("year_earlier")(row)
        return facts.term(row["mover"]) if has_moved else None

    is_real = facts.costs["price_basis"] != "none" and "cost" in measures
    return table(
        say("{period}, in today's money", period=period(facts)) if is_real else period(facts),
        [measures[name] for name in names if name in measures],
        {say("Measure"): lambda row: names[row["measure"]][0], say("Moved most by"): mover},
        {
            say("Now"): shown("value"),
            say("A year earlier"): shown("year_earlier"),
            say("Target"): target,
        },
    )
