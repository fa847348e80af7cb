"""The next twelve months' bill at today's practice, and how an earlier forecast has fared."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import polars as pl

from analytics.costs.bill import Past, forecast_bill
from analytics.numerics.year import LAST_YEAR_DAYS
from transforms.base.months import (
    DAYS_PER_YEAR,
    add_months,
    day_number,
    months_between,
    plan_months,
)
from transforms.cleaning.fleet import Fleet
from transforms.costs.curves import Curves
from transforms.warehouse.results import Row

# With under a year the seasons are not in the level, and with fewer orders it is mostly chance.
_FEWEST_MONTHS, _FEWEST_ORDERS = 12, 30
NOT_HELD = dict.fromkeys(("forecast_made_on", "forecast_months", "forecast_said", "forecast_came"))


@dataclass(frozen=True)
class Forecast:
    rows: pl.DataFrame
    """Those of mart.cost_forecast, without the plan."""
    total: Row
    """The columns of mart.cost_summary."""


def can_forecast(fleet: Fleet, orders: pl.DataFrame, whole: Sequence[date]) -> bool:
    costs = orders.filter(pl.col("month").is_in(whole[-12:]))["real_cost"]
    is_enough = (costs > 0).sum() >= _FEWEST_ORDERS and costs.sum() > costs.abs().sum() / 2
    return bool(is_enough and len(whole) >= _FEWEST_MONTHS and fleet.running["daily_usage"].sum())


def forecast(
    fleet: Fleet,
    orders: pl.DataFrame,
    months: pl.DataFrame,
    curves: Curves,
    whole: Sequence[date],
    inflation: float,
) -> Forecast:
    """Each vehicle moves along its curve. Vehicles leave and join as they did in the last year."""
    coming = plan_months(fleet.as_of, 12)[0]
    totals = (
        months.filter(pl.col("month").is_in(whole))
        .group_by("month")
        .agg(pl.sum("real_cost", "expected"))
    )
    every = pl.date_range(whole[0], whole[-1], "1mo", eager=True).alias("month").to_frame()
    past = every.join(totals, "month", "left", maintain_order="left")
    costs = orders.filter(pl.col("month").is_in(whole[-12:]))["real_cost"].abs().to_numpy()
    dispersion = float(costs @ costs / max(costs.sum(), 1e-9))
    history = Past(past["real_cost"].to_numpy(), past["expected"].to_numpy(), dispersion)
    ahead = np.array([months_between(whole[-1], month) for month in coming])
    bill = forecast_bill(history, _expected(fleet, months, curves, coming), ahead, inflation)
    # The bill raises prices from the last whole month, but today's money is the report's month's.
    cost = bill.cost / (1 + inflation) ** (months_between(whole[-1], fleet.as_of) / 12)
    rows = pl.DataFrame(
        {
            "month": coming,
            "cost": cost,
            "cost_low": cost * np.exp(-bill.margin),
            "cost_high": cost * np.exp(bill.margin),
        }
    )
    ends = (float(cost.sum() * np.exp(side * bill.total_margin)) for side in (0, -1, 1))
    return Forecast(rows, dict(zip(("bill", "bill_low", "bill_high"), ends, strict=True)))


def _expected(fleet: Fleet, months: pl.DataFrame, curves: Curves, coming: list[date]) -> np.ndarray:
    assert fleet.meters
    today, running = day_number(fleet.as_of), fleet.running["vehicle"].to_numpy()
    edges = [day_number(month) - 1 for month in (*coming, add_months(coming[-1], 1))]
    meters = [fleet.meters.at(running, edge) for edge in edges]
    own = [curves.between(running, *pair).sum() for pair in pairwise(meters)]
    year_ago = today - DAYS_PER_YEAR
    stayed = fleet.vehicles.filter(pl.col("watch_from") <= year_ago, pl.col("watch_to") > year_ago)
    staying = float((stayed["state"] == "running").sum() / len(stayed)) if len(stayed) else 1
    joined = fleet.vehicles.filter(pl.col("watch_from") > year_ago)["vehicle"]
    newcomers = dict(
        months.filter(pl.col("vehicle").is_in(joined.implode()))
        .group_by("month")
        .agg(pl.sum("expected"))
        .rows()
    )
    years = (np.array(edges[:-1]) + 15 - today) / DAYS_PER_YEAR
    # Without a register, a short record is full of vehicles that seem to join when they first come.
    is_long = (
        fleet.data_from < fleet.as_of - timedelta(2 * LAST_YEAR_DAYS)
        or fleet.vehicles["new"][joined].all()
    )
    joining = [newcomers.get(add_months(month, -12), 0) * is_long for month in coming]
    return np.asarray(np.array(own) * staying**years + joining)


def held_against(
    made_on: date, said: pl.DataFrame, months: pl.DataFrame, whole: Sequence[date]
) -> Row:
    """The columns of mart.cost_summary, over the forecast's months that are over."""
    over = said.filter(pl.col("month").is_in(whole))
    if len(over) < 3:
        return NOT_HELD
    came = months.filter(pl.col("month").is_in(over["month"].implode()))["cost"].sum()
    return dict(zip(NOT_HELD, (made_on, len(over), over["cost"].sum(), came), strict=True))
