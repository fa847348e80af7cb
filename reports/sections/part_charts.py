"""The two charts on a part's page."""

import math

from reports.page.blocks import Chart, Series
from reports.page.facts import Facts
from transforms.warehouse.tables.rows import LifeModelsRow, PoliciesRow

# The axis ends at this multiple of the cost of running to failure. Very early replacement costs
# many times more, and showing it would flatten the rest of the curve.
COST_AXIS_TOP = 1.3


def ratio_label(facts: Facts, row: PoliciesRow) -> str:
    text = facts.times_price(row["ratio"])
    return f"{text} ({facts.say('the plan')})" if row["deciding"] else text


def survival_chart(facts: Facts, model: LifeModelsRow, replace_at: float | None) -> Chart:
    say, rows = facts.say, facts.rows_about("survival_curves", model)

    ages, label = [row["age"] for row in rows], say("Model ({family})", family=facts.family(model))
    low, high = [row["fitted_low"] for row in rows], [row["fitted_high"] for row in rows]
    curves = [Series(label, ages, [row["fitted"] for row in rows], "line", low, high)]
    if any(row["observed"] is not None for row in rows):
        seen = [row["observed"] for row in rows]
        band = [row["observed_low"] for row in rows], [row["observed_high"] for row in rows]
        curves.append(Series(say("Observed (Kaplan–Meier)"), ages, seen, "steps", *band))
    return Chart(
        say("Share still working"),
        say("The share of parts still working at each age: the model beside what was observed."),
        curves,
        x_label=say("Age of the part ({unit})", unit=facts.unit),
        y_percent=True,
        y_limits=(0, 1.02),
        x_marks={say("Replace"): replace_at} if replace_at else {},
    )


def cost_chart(facts: Facts, model: LifeModelsRow) -> Chart:
    say, best = facts.say, [row["best_age"] for row in facts.rows_about("policies", model)]
    # A mean life that is too far beyond the records is null, and the whole curve is then shown.
    oldest = max([2.5 * (model["mean_life"] or math.inf), *(1.2 * (age or 0) for age in best)])
    rows = [row for row in facts.rows_about("cost_curves", model) if row["age"] <= oldest]
    curves = []
    for ratio in facts.rows_about("policies", model):
        own = [row for row in rows if row["ratio"] == ratio["ratio"]]
        ages, costs = [row["age"] for row in own], [row["efficiency"] for row in own]
        curves.append(Series(ratio_label(facts, ratio), ages, costs))
    cheapest = min(row["efficiency"] for row in rows)
    return Chart(
        say("Cost against run to failure"),
        say("Cost by replacement age, for each extra cost of a breakdown. Below 100% it pays."),
        curves,
        x_label=say("Replacement age ({unit})", unit=facts.unit),
        y_percent=True,
        y_limits=(max(min(cheapest, 1) - 0.15, 0), COST_AXIS_TOP * max(cheapest, 1)),
    )
