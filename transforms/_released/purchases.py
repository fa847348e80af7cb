"""Twelve months of demand and orders, if the call-in lists are followed.

This belongs to the planner of version 0.1, in which a visit is free and stock is no limit. It stays
for programs that call it. Runs use `transforms.planning.order_rows` in its place.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import polars as pl

from analytics._released.forecast import Forecast, forecast_replacements, plays_for
from analytics._released.orders import plan_orders
from analytics.numerics.ranges import TAILS, count_quantile
from analytics.planning.purchasing import within_budget
from transforms.base.messages import Message, notice
from transforms.base.months import plan_months
from transforms.planning.items import Purchase
from transforms.planning.parts import Segment
from transforms.policies.settings import StockSettings
from transforms.warehouse.database import Connection
from transforms.warehouse.results import Results, Row

MONTHS = 12
_MONTHS_SIMULATED = 15
_TOTALS = ("order_now_parts", "order_now_spend", "yearly_spend", "budget", "backlog_months")


def load_stock(connection: Connection) -> pl.DataFrame:
    """Each part's stock and lead time, with that of its superseded codes added in."""
    return connection.sql(
        "SELECT part_code, sum(on_hand) AS on_hand, sum(on_order) AS on_order, "
        "max(lead_time_days) AS lead_time_days FROM core.stock GROUP BY 1"
    ).pl()


def purchases(
    segments: Sequence[Segment],
    stock: pl.DataFrame,
    as_of: date,
    capacity: int,
    share_days: int,
    settings: StockSettings,
) -> tuple[Results, dict[str, Any]]:
    """mart.purchases and mart.purchase_totals, and their totals for mart.summary."""
    if not segments:
        return {}, dict.fromkeys(_TOTALS)
    months, days = plan_months(as_of, _MONTHS_SIMULATED)
    forecast = forecast_replacements(
        [segment.in_use for segment in segments],
        days,
        capacity=capacity,
        share_days=share_days,
        plays=plays_for(sum(len(segment.places) for segment in segments), most=400),
    )
    held = {row["part_code"]: row for row in stock.iter_rows(named=True)}
    monthly, yearly = [], []
    for code, part in {segment.case.part_code: segment.part for segment in segments}.items():
        own = [at for at, segment in enumerate(segments) if segment.case.part_code == code]
        rows, total = _plan_part(part, forecast, own, held.get(code), months[:MONTHS], settings)
        monthly.append(rows)
        yearly.append(total)
    priced = [total for total in yearly if total["spend"] is not None]
    cleared = np.flatnonzero(np.median(forecast.waiting_visits[:, :MONTHS], axis=0) == 0)
    totals = {
        "order_now_parts": sum(total["order_now"] > 0 for total in yearly),
        "order_now_spend": sum(total["order_now_spend"] for total in priced) if priced else None,
        "yearly_spend": sum(total["spend"] for total in priced) if priced else None,
        "budget": settings.budget,
        "backlog_months": int(cleared[0]) + 1 if len(cleared) else None,
    }
    results: Results = {
        "purchases": pl.concat(monthly),
        "purchase_totals": yearly,
        "notices": _notices(yearly, totals["yearly_spend"], settings),
    }
    return results, totals


def _plan_part(
    part: Row,
    forecast: Forecast,
    groups: list[int],
    held: Row | None,
    months: list[date],
    settings: StockSettings,
) -> tuple[pl.DataFrame, dict[str, Any]]:
    planned = forecast.planned[:, groups].sum(axis=1) * part["quantity"]
    failures = forecast.failures[:, groups].sum(axis=1) * part["quantity"]
    demand, price = planned + failures, part["unit_price"]
    assumed = {"on_hand": 0.0, "on_order": 0.0, "lead_time_days": settings.lead_time_days}
    stock = assumed | {key: held[key] for key in assumed if held and held[key] is not None}
    level = settings.level_for(price)
    lead_months = math.ceil(stock["lead_time_days"] / 31)
    orders = plan_orders(demand, stock["on_hand"] + stock["on_order"], lead_months, level, MONTHS)
    year = demand[:, :MONTHS]
    low, high = count_quantile(year, TAILS)
    names = {"part_code": part["part_code"], "part_name": part["part_name"]}
    rows = pl.DataFrame(
        {
            **names,
            "month": months,
            "expected_demand": year.mean(axis=0),
            "demand_low": np.minimum(low, year.mean(axis=0)),
            "demand_high": np.maximum(high, year.mean(axis=0)),
            "planned_demand": planned[:, :MONTHS].mean(axis=0),
            "failure_demand": failures[:, :MONTHS].mean(axis=0),
            "order_quantity": orders.quantities,
            "expected_stock": orders.expected_stock,
        }
    ).with_columns(spend=pl.col("order_quantity") * pl.lit(price, pl.Float64))
    year_low, year_high = count_quantile(year.sum(axis=1), TAILS)
    now, in_all = int(orders.quantities[0]), int(orders.quantities.sum())
    return rows, {
        **names,
        **stock,
        "stock_assumed": held is None,
        "service_level": level,
        "runs_out": held is not None and bool(orders.expected_stock.min() <= -1),
        "expected_demand": float(year.sum(axis=1).mean()),
        "demand_low": float(year_low),
        "demand_high": float(year_high),
        "order_now": now,
        "order_now_spend": price and now * price,
        "order_quantity": in_all,
        "spend": price and in_all * price,
    }


def _notices(
    yearly: list[dict[str, Any]], spend: float | None, settings: StockSettings
) -> list[Row]:
    notices: list[Row] = []
    if assumed := sum(total["stock_assumed"] for total in yearly):
        message = Message(
            "No stock file lists {count} of the planned parts. For them the plan assumes nothing "
            "on hand, nothing on order and a lead time of {days} days.",
            count=assumed,
            days=round(settings.lead_time_days),
        )
        notices.append(notice("stock", "info", message))
    if spend and settings.budget and spend > settings.budget:
        message = Message(
            "The purchase plan costs {percent}% more than the budget.",
            percent=math.ceil(100 * (spend / settings.budget - 1)),
        )
        notices.append(notice("stock", "warning", message))
    return notices


def total_spend(purchases: Sequence[Purchase]) -> float:
    """What all their orders cost."""
    return sum(purchase.spend for purchase in purchases)


def trimmed_to_budget(purchases: list[Purchase], budget: float) -> list[Purchase]:
    """Take what passes the budget from the last orders, which serve the next year."""
    shelves = [purchase.item.shelf for purchase in purchases]
    cut = within_budget([purchase.orders for purchase in purchases], shelves, budget)
    return [replace(whole, orders=orders) for whole, orders in zip(purchases, cut, strict=True)]
