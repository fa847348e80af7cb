"""The rows of the purchase plan: twelve months of demand and orders for each part."""

import math
from datetime import date
from typing import Any

import numpy as np
import polars as pl

from analytics.planning.orders import demand_between, demand_quantile
from analytics.ranges import TAILS
from transforms.decisions.settings import StockSettings
from transforms.messages import Message, notice
from transforms.months import plan_months
from transforms.planning.items import Purchase
from transforms.planning.outlook import MONTHS, Outlook
from transforms.planning.stock import stock_notices
from transforms.warehouse.results import Results

NO_ORDERS = dict.fromkeys(
    (
        *("order_now_parts", "order_now_spend", "yearly_spend", "backlog_months"),
        *("budget", "budget_needed", "budget_loss", "stock_date"),
    )
)


def order_rows(
    outlook: Outlook, today: date, settings: StockSettings
) -> tuple[Results, dict[str, Any]]:
    """mart.purchases and mart.purchase_totals, and their totals for mart.summary."""
    months, days = plan_months(today, MONTHS)
    yearly = [_year(one, np.array(days, float)) for one in outlook.purchases]
    priced = [row for row in yearly if row["spend"] is not None]
    cleared = np.flatnonzero(np.median(outlook.first_year.waiting_visits, axis=0) == 0)
    totals = {
        "order_now_parts": sum(row["order_now"] > 0 for row in yearly),
        "order_now_spend": sum(row["order_now_spend"] for row in priced) if priced else None,
        "yearly_spend": sum(row["spend"] for row in priced) if priced else None,
        "backlog_months": int(cleared[0]) + 1 if len(cleared) else None,
        "budget": settings.budget,
        "budget_needed": outlook.budget_needed,
        "budget_loss": outlook.budget_loss,
        "stock_date": min((row["stock_date"] for row in yearly if row["stock_date"]), default=None),
    }
    notices = stock_notices([one.item.stock for one in outlook.purchases], today, settings)
    if outlook.breakdowns_exceed_budget and settings.budget:
        message = Message(
            "Breakdowns alone need {percent}% more than the budget. The orders cover them, and "
            "no planned work is listed.",
            percent=math.ceil(100 * (totals["yearly_spend"] / settings.budget - 1)),
        )
        notices.append(notice("stock", "warning", message))
    monthly = pl.concat(_months(one, months) for one in outlook.purchases)
    return {"purchases": monthly, "purchase_totals": yearly, "notices": notices}, totals


def _months(purchase: Purchase, months: list[date]) -> pl.DataFrame:
    part, demand = purchase.item.part, purchase.planned + purchase.failures
    ranges = pl.DataFrame([_demand(month) for month in demand.T])
    return ranges.with_columns(
        part_code=pl.lit(part["part_code"]),
        part_name=pl.lit(part["part_name"]),
        month=pl.Series(months),
        planned_demand=purchase.planned.mean(axis=0),
        failure_demand=purchase.failures.mean(axis=0),
        order_quantity=purchase.orders.quantities,
        expected_stock=purchase.orders.expected_stock,
    ).with_columns(spend=pl.col("order_quantity") * pl.lit(part["unit_price"], pl.Float64))


def _year(purchase: Purchase, days: np.ndarray) -> dict[str, Any]:
    item, stock, demand = purchase.item, purchase.item.stock, purchase.planned + purchase.failures
    now, in_all = int(purchase.orders.quantities[0]), int(purchase.orders.quantities.sum())
    # Planned work waits for its parts, so only failures can find the shelf empty.
    short = (
        demand_between(purchase.failures, days, 0, stock.lead_time_days).mean()
        - stock.on_hand
        - stock.on_order
    )
    price = item.part["unit_price"]
    return {
        "part_code": item.part["part_code"],
        "part_name": item.part["part_name"],
        **{
            name: float(getattr(stock, name))
            for name in ("on_hand", "on_order", "lead_time_days", "used_since", "ordered_since")
        },
        "stock_date": stock.stock_date,
        "stock_assumed": stock.stock_date is None,
        "service_level": item.service_level,
        "runs_out": stock.stock_date is not None and bool(short >= 1),
        **_demand(demand.sum(axis=1)),
        "order_now": now,
        "order_now_spend": price and now * price,
        "order_quantity": in_all,
        "spend": price and in_all * price,
    }


def _demand(counts: np.ndarray) -> dict[str, float]:
    mean, (low, high) = float(counts.mean()), (demand_quantile(counts, tail) for tail in TAILS)
    return {"expected_demand": mean, "demand_low": min(low, mean), "demand_high": max(high, mean)}
