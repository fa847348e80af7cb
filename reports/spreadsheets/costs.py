"""The workbook's sheets of costs."""

import polars as pl

from reports.page.facts import Facts
from reports.sections.cost_breakdowns import breakdowns
from reports.sections.cost_words import has_costs, shows_plan
from reports.sections.costs import measure_names
from reports.spreadsheets.writing import DAY, DECIMAL, TEXT, WHOLE, Cells, Sheet, sheet_of

_FORMATS = {"cost_per_use": "#,##0.000", "days_to_repair": DECIMAL}
_FORMATS |= dict.fromkeys(("availability", "repeat_share", "services_on_time"), "0.0%")


def cost_sheets(facts: Facts) -> list[Sheet]:
    return [_measures(facts), _bill(facts), _costly(facts)] if has_costs(facts) else []


def _measures(facts: Facts) -> Sheet:
    say, rows, divisions = facts.say, facts.frame("cost_measures"), breakdowns(facts)
    wide = rows.pivot("measure", index=["dimension", "level"], values=["value", "year_earlier"])
    wide = wide.sort(
        pl.col("dimension").replace_strict(list(divisions), range(len(divisions))), "level"
    )
    keys = wide.select("dimension", "level").rows()
    cells = {
        say("Divided by"): pl.Series([divisions[name].name for name, _ in keys]),
        say("Name"): pl.Series([divisions[name].level_name(level) for name, level in keys]),
    }
    formats = [TEXT, TEXT]
    for measure, (label, _) in measure_names(facts).items():
        if f"value_{measure}" in wide:
            cells[label] = wide[f"value_{measure}"]
            cells[say("{measure}, a year earlier", measure=label)] = wide[f"year_earlier_{measure}"]
            formats += [_FORMATS.get(measure, WHOLE)] * 2
    return Sheet(say("Costs in today's money"), pl.DataFrame(cells), formats)


def _bill(facts: Facts) -> Sheet:
    say = facts.say
    cells: Cells = {
        say("Month"): ("month", DAY),
        say("In the month's own money"): ("cost", WHOLE),
        say("Low"): ("cost_low", WHOLE),
        say("High"): ("cost_high", WHOLE),
        say("With the plan"): (pl.when(shows_plan(facts)).then("cost_with_plan"), WHOLE),
    }
    return sheet_of(say("Next year's bill"), facts.frame("cost_forecast"), cells)


def _costly(facts: Facts) -> Sheet:
    say = facts.say
    cells: Cells = {
        say("Vehicle"): ("vehicle_id", TEXT),
        say("Vehicle type"): ("vehicle_type", TEXT),
        say("Costs in today's money"): ("real_cost", WHOLE),
        say("Expected"): ("expected_cost", WHOLE),
    }
    return sheet_of(say("Costly vehicles"), facts.frame("costly_vehicles"), cells)
