"""The charts of the page of costs."""

from collections.abc import Iterable

import polars as pl

from reports.page.blocks import Chart, Series, column
from reports.page.facts import Facts
from reports.sections.cost_words import fleet_measures, shows_plan
from transforms.base.months import DAYS_PER_YEAR, add_months, first_whole_month, months_between

_SHOWN_MONTHS, _SHOWN_ROWS, _SHOWN_TYPES = 24, 6, 4


def _scale(facts: Facts, values: Iterable[float]) -> tuple[float, str]:
    """The unit that keeps an axis's numbers short, and its name."""
    largest, currency = max(values), facts.settings.currency
    if largest >= 2e6:
        return 1e6, facts.say("million {currency}", currency=currency)
    if largest >= 2e3:
        return 1e3, facts.say("thousand {currency}", currency=currency)
    return 1, currency


def bill(facts: Facts) -> Chart:
    """Each month's spend and the coming year's; without costs, each month's orders."""
    say, costs, start = facts.say, facts.costs, facts.summary["data_from"]
    first = max(add_months(costs["last_month"], 1 - _SHOWN_MONTHS), first_whole_month(start))
    past = (
        facts.frame("system_costs")
        .filter(pl.col("month").is_between(first, costs["last_month"]))
        .group_by("month")
        .agg(value=pl.sum("cost" if costs["spend"] else "jobs"))
        .sort("month")
    )
    coming = facts.rows("cost_forecast")
    unit, name = _scale(facts, [*past["value"], *column(coming, "cost_high")])
    title = say("Spend by month, in its own money ({unit})", unit=name)
    if not costs["spend"]:
        unit, title = 1, say("Work orders by month")
    done = [months_between(first, month) for month in past["month"]]
    ahead = [months_between(first, row["month"]) for row in coming]

    def scaled(name: str) -> list[float]:
        return [row[name] / unit for row in coming]

    series = [Series("", done, (past["value"] / unit).to_list(), "bars")]
    if coming:
        span = scaled("cost_low"), scaled("cost_high")
        series.append(Series(say("Forecast"), ahead, scaled("cost"), "line", *span))
    if shows_plan(facts):
        series.append(Series(say("With the plan"), ahead, scaled("cost_with_plan")))
    end = max(done + ahead)
    ticks = {
        float(at): facts.short_month(add_months(first, at))
        for at in range(end, -1, -(end // 4 + 1))
    }
    return Chart(title, title, series, y_limits=(0, None), x_ticks=ticks)


def curves(facts: Facts) -> Chart | None:
    say, rows = facts.say, facts.rows("costs_by_age")
    if not rows:
        return None
    unit, name = _scale(facts, column(rows, "cost_high"))
    step, axis = 1000.0, say("Meter reading, in thousands ({unit})", unit=facts.unit)
    if facts.summary["usage_unit"] == "days":
        step, axis = DAYS_PER_YEAR, say("Age in years")
    series = []
    for kind in list(dict.fromkeys(column(rows, "vehicle_type")))[:_SHOWN_TYPES]:
        own = facts.rows("costs_by_age", vehicle_type=kind)
        cost, low, high = (
            [row[f"cost{end}"] / unit for row in own] for end in ("", "_low", "_high")
        )
        label, ages = facts.segment({"segment": kind})[:24], [row["age"] / step for row in own]
        series.append(Series(label, ages, cost, "line", low, high))
    title = say("What a vehicle has cost by each age ({unit})", unit=name)
    return Chart(title, title, series, x_label=axis, y_limits=(0, None))


def shares(facts: Facts, dimension: str, title: str) -> Chart | None:
    """Each level's share of the cost, or without costs of the orders."""
    measure = "cost" if facts.costs["spend"] else "orders"
    rows = facts.rows("cost_measures", dimension=dimension, measure=measure)
    if len(rows) < 2:
        return None
    whole = fleet_measures(facts)[measure]
    rows = sorted(rows, key=lambda row: -(row["value"] or 0))[:_SHOWN_ROWS]
    labels = [level_name(facts, dimension, row["level"]) for row in rows]
    periods = {facts.say("Now"): "value", facts.say("A year earlier"): "year_earlier"}
    series = [
        Series(
            label, range(len(rows)), [max(row[name] or 0, 0) / whole[name] for row in rows], "rows"
        )
        for label, name in periods.items()
        if whole[name]
    ]
    told = (
        f"{label}: {facts.percent(share)}" for label, share in zip(labels, series[0].y, strict=True)
    )
    return Chart(title, f"{title}. {'; '.join(told)}", series, row_labels=labels)


def level_name(facts: Facts, dimension: str, level: str) -> str:
    say = facts.say
    if dimension == "payer":
        payers = say("Warranty"), say("Goodwill"), say("Contract"), say("Customer")
        return payers[("warranty", "goodwill", "contract", "customer").index(level)]
    return facts.term(level) if dimension == "system" else level
