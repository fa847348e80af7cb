"""The charts of the page of costs."""

from collections.abc import Iterable, Sequence
from typing import Literal

import polars as pl

from reports.page.blocks import Chart, Series
from reports.page.facts import Facts
from reports.page.run_results import known
from reports.sections.cost_breakdowns import Breakdown, breakdowns
from reports.sections.cost_words import fleet_measures, main_measure, shows_plan
from transforms.base.months import DAYS_PER_YEAR, add_months, first_whole_month, months_between
from transforms.warehouse.tables.rows import CostForecastRow, CostsByAgeRow

_SHOWN_MONTHS, _SHOWN_ROWS, _SHOWN_TYPES = 24, 6, 4
_SHOWN_BREAKDOWNS = 2  # with the bill and the curves, they fill the page


def _scale(facts: Facts, values: Iterable[float]) -> tuple[float, str]:
    """The unit that keeps an axis's numbers short, and its name."""
    largest, currency = max(values), facts.currency
    if largest >= 2e6:
        return 1e6, facts.say("million {currency}", currency=currency)
    if largest >= 2e3:
        return 1e3, facts.say("thousand {currency}", currency=currency)
    return 1, currency


def _with_range(
    label: str, x: Sequence[float], rows: Sequence[CostForecastRow | CostsByAgeRow], unit: float
) -> Series:
    low, high = [row["cost_low"] / unit for row in rows], [row["cost_high"] / unit for row in rows]
    return Series(label, x, [row["cost"] / unit for row in rows], "line", low, high)


def bill(facts: Facts) -> Chart:
    """Each month's spend and the coming year's; without costs, each month's orders."""
    say, costs, start = facts.say, facts.costs, facts.summary["data_from"]
    last = known(costs["last_month"])
    first = max(add_months(last, 1 - _SHOWN_MONTHS), first_whole_month(start))
    past = (
        facts.frame("system_costs")
        .filter(pl.col("month").is_between(first, last))
        .group_by("month")
        .agg(value=pl.sum("cost" if costs["spend"] else "jobs"))
        .sort("month")
    )
    coming = facts.rows("cost_forecast")
    unit, name = _scale(facts, [*past["value"], *(row["cost_high"] for row in coming)])
    title = say("Spend by month, in its own money ({unit})", unit=name)
    if not costs["spend"]:
        unit, title = 1, say("Work orders by month")
    done = [months_between(first, month) for month in past["month"]]
    ahead = [months_between(first, row["month"]) for row in coming]

    series = [Series("", done, (past["value"] / unit).to_list(), "bars")]
    if coming:
        series.append(_with_range(say("Forecast"), ahead, coming, unit))
    if shows_plan(facts):
        planned = [row["cost_with_plan"] / unit for row in coming]
        series.append(Series(say("With the plan"), ahead, planned))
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
    unit, name = _scale(facts, [row["cost_high"] for row in rows])
    step, axis = 1000.0, say("Meter reading, in thousands ({unit})", unit=facts.unit)
    if facts.summary["usage_unit"] == "days":
        step, axis = DAYS_PER_YEAR, say("Age in years")
    series = []
    for kind in list(dict.fromkeys(row["vehicle_type"] for row in rows))[:_SHOWN_TYPES]:
        own = facts.rows("costs_by_age", vehicle_type=kind)
        ages = [row["age"] / step for row in own]
        series.append(_with_range(facts.segment_name(kind)[:24], ages, own, unit))
    title = say("What a vehicle has cost by each age ({unit})", unit=name)
    return Chart(title, title, series, x_label=axis, y_limits=(0, None))


def shares(facts: Facts) -> list[Chart]:
    """A chart for each of the first breakdowns that have a title and divide the fleet."""
    drawn = (_shares(facts, *one) for one in breakdowns(facts).items() if one[1].chart_title)
    return [chart for chart in drawn if chart][:_SHOWN_BREAKDOWNS]


def _shares(facts: Facts, dimension: str, breakdown: Breakdown) -> Chart | None:
    """Each level's share of the cost, or without costs of the orders."""
    measure, title = main_measure(facts), breakdown.chart_title
    rows = [r for r in facts.rows("cost_measures", measure=measure) if r["dimension"] == dimension]
    if len(rows) < 2:
        return None
    fleet = fleet_measures(facts)[measure]
    rows = sorted(rows, key=lambda row: -(row["value"] or 0))[:_SHOWN_ROWS]
    labels = [breakdown.level_name(row["level"]) for row in rows]
    periods: dict[str, Literal["value", "year_earlier"]] = {
        facts.say("Now"): "value",
        facts.say("A year earlier"): "year_earlier",
    }
    series = [
        Series(label, range(len(rows)), [max(row[name] or 0, 0) / whole for row in rows], "rows")
        for label, name in periods.items()
        if (whole := fleet[name])
    ]
    told = (
        f"{label}: {facts.percent(share)}" for label, share in zip(labels, series[0].y, strict=True)
    )
    return Chart(title, f"{title}. {'; '.join(told)}", series, row_labels=labels)
