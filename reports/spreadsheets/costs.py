"""The workbook's sheets of costs."""

import polars as pl

from reports.page.facts import Facts
from reports.sections.cost_charts import level_name
from reports.sections.cost_words import has_costs, shows_plan
from reports.sections.costs import measure_names
from reports.spreadsheets.writing import DAY, DECIMAL, TEXT, WHOLE, Sheet

_FORMATS = {"cost_per_use": "#,##0.000", "days_to_repair": DECIMAL}
_FORMATS |= dict.fromkeys(("availability", "repeat_share", "services_on_time"), "0.0%")


def cost_sheets(facts: Facts) -> list[Sheet]:
    return [_measures(facts), _bill(facts), _costly(facts)] if has_costs(facts) else []


def _measures(facts: Facts) -> Sheet:
    say, rows = facts.say, facts.frame("cost_measures")
    dimensions = {
        "fleet": say("The whole fleet"),
        "system": say("System"),
        "payer": say("Payer"),
        "vehicle_type": say("Vehicle type"),
        "age": say("Age in years"),
        "dealer": say("Dealer"),
        "customer": say("Customer"),
    }
    wide = rows.pivot("measure", index=["dimension", "level"], values=["value", "year_earlier"])
    wide = wide.sort(
        pl.col("dimension").replace_strict(list(dimensions), range(len(dimensions))), "level"
    )
    levels = [level_name(facts, *key) for key in wide.select("dimension", "level").rows()]
    cells = {
        say("Divided by"): wide["dimension"].replace(dimensions),
        say("Name"): pl.Series(levels),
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
    headers = {
        "month": say("Month"),
        "cost": say("In the month's own money"),
        "cost_low": say("Low"),
        "cost_high": say("High"),
        "cost_with_plan": say("With the plan"),
    }
    rows = facts.frame("cost_forecast").with_columns(
        pl.when(shows_plan(facts)).then("cost_with_plan")
    )
    return Sheet(
        say("Next year's bill"), rows.select(list(headers)).rename(headers), [DAY, *[WHOLE] * 4]
    )


def _costly(facts: Facts) -> Sheet:
    say = facts.say
    headers = {
        "vehicle_id": say("Vehicle"),
        "vehicle_type": say("Vehicle type"),
        "real_cost": say("Costs in today's money"),
        "expected_cost": say("Expected"),
    }
    rows = facts.frame("costly_vehicles").select(list(headers)).rename(headers)
    return Sheet(say("Costly vehicles"), rows, [TEXT, TEXT, WHOLE, WHOLE])
