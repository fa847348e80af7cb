"""The two charts on a part's page."""

from itertools import groupby

from reports.page.blocks import Chart, Series, Style, column
from reports.page.facts import Facts
from transforms.warehouse.results import Row

# Very early replacement costs many times more, which would flatten the rest of the curve.
COST_AXIS_TOP = 1.3


def ratio_label(facts: Facts, row: Row) -> str:
    text = facts.say("{ratio} × price", ratio=facts.about(row["ratio"], 2))
    return f"{text} ({facts.say('the plan')})" if row["deciding"] else text


def survival_chart(facts: Facts, model: Row, replace_at: float | None) -> Chart:
    say, rows = facts.say, facts.rows_about("survival_curves", model)

    def curve(label: str, name: str, style: Style) -> Series:
        values, low, high = (column(rows, name + end) for end in ("", "_low", "_high"))
        return Series(label, column(rows, "age"), values, style, low, high)

    curves = [curve(say("Model ({family})", family=facts.family(model)), "fitted", "line")]
    if any(row["observed"] is not None for row in rows):
        curves.append(curve(say("Observed (Kaplan–Meier)"), "observed", "steps"))
    return Chart(
        say("Share still working"),
        say("The share of parts still working at each age: the model beside what was observed."),
        curves,
        x_label=say("Age of the part ({unit})", unit=facts.unit),
        y_percent=True,
        y_limits=(0, 1.02),
        x_marks={say("Replace"): replace_at} if replace_at else {},
    )


def cost_chart(facts: Facts, model: Row) -> Chart:
    say, best = facts.say, column(facts.rows_about("policies", model), "best_age")
    oldest = max(2.5 * model["mean_life"], *(1.2 * (age or 0) for age in best))
    rows = [row for row in facts.rows_about("cost_curves", model) if row["age"] <= oldest]
    curves = [list(curve) for _, curve in groupby(rows, key=lambda row: row["ratio"])]
    cheapest = min(column(rows, "efficiency"))
    return Chart(
        say("Cost against run to failure"),
        say("Cost by replacement age, for each extra cost of a breakdown. Below 100% it pays."),
        [
            Series(ratio_label(facts, c[0]), column(c, "age"), column(c, "efficiency"))
            for c in curves
        ],
        x_label=say("Replacement age ({unit})", unit=facts.unit),
        y_percent=True,
        y_limits=(max(min(cheapest, 1) - 0.15, 0), COST_AXIS_TOP * max(cheapest, 1)),
    )
