"""The rows of the purchase plan: twelve months of demand and orders for each part."""

import math
from datetime import date
from itertools import zip_longest
from typing import Any

import numpy as np
import polars as pl

from analytics.numerics.ranges import TAILS
from analytics.planning.orders import demand_quantile
from analytics.planning.purchasing import price_rises
from transforms.base.messages import Message, notice
from transforms.base.months import plan_months
from transforms.planning.items import Purchase
from transforms.planning.outlook import MONTHS, Outlook
from transforms.planning.stock import stock_notices
from transforms.policies.settings import StockSettings
from transforms.warehouse.results import Results

NO_ORDERS = dict.fromkeys(
    (
        *("order_now_parts", "order_now_spend", "yearly_spend", "backlog_months"),
        *("budget", "budget_needed", "budget_loss", "stock_date"),
        *("plan_adds_now_spend", "plan_adds_yearly_spend", "yearly_real_spend"),
    )
)


def order_rows(
    outlook: Outlook, today: date, settings: StockSettings, inflation: float = 0
) -> tuple[Results, dict[str, Any]]:
    """mart.purchases and mart.purchase_totals, and their totals for mart.summary.

    Spend is in each month's own money, at this yearly `inflation`.
    """
    if not outlook.purchases:
        return {}, NO_ORDERS
    (months, days), rises = plan_months(today, MONTHS), price_rises(inflation, MONTHS)
    yearly = [
        _year(purchase, np.array(days, float), rises) | _added(purchase, with_plan)
        for purchase, with_plan in zip_longest(outlook.purchases, outlook.with_plan)
    ]
    priced = [row for row in yearly if row["spend"] is not None]
    cleared = np.flatnonzero(np.median(outlook.first_year.waiting_visits, axis=0) == 0)
    totals = {
        "order_now_parts": sum(row["order_now"] > 0 for row in yearly),
        "order_now_spend": sum(row["order_now_spend"] for row in priced) if priced else None,
        "yearly_spend": sum(row["spend"] for row in priced) if priced else None,
        "yearly_real_spend": sum(row["real_spend"] for row in priced) if priced else None,
        "backlog_months": int(cleared[0]) + 1 if len(cleared) else None,
        "budget": settings.budget,
        "budget_needed": outlook.budget_needed,
        "budget_loss": outlook.budget_loss,
        "stock_date": min((row["stock_date"] for row in yearly if row["stock_date"]), default=None),
        "plan_adds_now_spend": _added_spend(outlook, [row["plan_adds_now"] for row in yearly]),
        "plan_adds_yearly_spend": _added_spend(outlook, [r["plan_adds_quantity"] for r in yearly]),
    }
    notices = stock_notices(
        [purchase.item.stock for purchase in outlook.purchases], today, settings
    )
    is_over = (totals["yearly_spend"] or 0) > (settings.budget or np.inf)
    if outlook.breakdowns_exceed_budget and settings.budget and is_over:
        message = Message(
            "Breakdowns alone need {percent}% more than the budget. The orders cover them, and "
            "no planned work is listed.",
            percent=math.ceil(100 * (totals["yearly_spend"] / settings.budget - 1)),
        )
        notices.append(notice("stock", "warning", message))
    monthly = pl.concat(_months(purchase, months, rises) for purchase in outlook.purchases)
    return {"purchases": monthly, "purchase_totals": yearly, "notices": notices}, totals


def _months(purchase: Purchase, months: list[date], rises: np.ndarray) -> pl.DataFrame:
    part, demand = purchase.item.part, purchase.planned + purchase.failures
    ranges = pl.DataFrame([_demand(month, purchase.job_size) for month in demand.T])
    return ranges.with_columns(
        part_code=pl.lit(part["part_code"]),
        part_name=pl.lit(part["part_name"]),
        month=pl.Series(months),
        planned_demand=purchase.planned.mean(axis=0),
        failure_demand=purchase.failures.mean(axis=0),
        order_quantity=purchase.orders.quantities,
        expected_stock=purchase.orders.expected_stock,
    ).with_columns(spend=pl.col("order_quantity") * pl.lit(part["unit_price"], pl.Float64) * rises)


def _year(purchase: Purchase, days: np.ndarray, rises: np.ndarray) -> dict[str, Any]:
    item, stock, demand = purchase.item, purchase.item.stock, purchase.planned + purchase.failures
    now, in_all = int(purchase.orders.quantities[0]), int(purchase.orders.quantities.sum())
    price = item.part["unit_price"]
    return {
        "part_code": item.part["part_code"],
        "part_name": item.part["part_name"],
        **{
            name: float(getattr(stock, name))
            for name in ("on_hand", "on_order", "lead_time_days", "used_since", "ordered_since")
        },
        **({"on_hand": None} if stock.is_blank else {}),
        "stock_date": stock.stock_date,
        "stock_assumed": not stock.is_counted,
        "service_level": item.service_level,
        "runs_out": item.shelf.runs_out(purchase.demand, days),
        "days_waiting": item.shelf.days_waiting(purchase.demand, days)
        if stock.is_counted
        else None,
        **_demand(demand.sum(axis=1), purchase.job_size),
        "order_now": now,
        "order_now_spend": price and now * price,
        "order_quantity": in_all,
        "spend": price and float(purchase.orders.quantities @ rises) * price,
        "real_spend": price and in_all * price,
        "yearly_use": item.use and item.use.seen,
        "listed_demand": float(purchase.demand.listed.sum(axis=1).mean()),
    }


def _added(purchase: Purchase, with_plan: Purchase | None) -> dict[str, int | None]:
    """What the plan would add to orders that go by the use seen so far."""
    if with_plan is None:
        return {"plan_adds_now": None, "plan_adds_quantity": None}
    more = (with_plan.orders.quantities - purchase.orders.quantities).cumsum().clip(0)
    more *= bool(with_plan.demand.listed.any())  # with no listed work, the plan adds nothing
    return {"plan_adds_now": int(more[0]), "plan_adds_quantity": int(more[-1])}


def _added_spend(outlook: Outlook, quantities: list[int]) -> float | None:
    prices = [purchase.item.part["unit_price"] or 0 for purchase in outlook.with_plan]
    return float(np.dot(prices, quantities)) if any(prices) else None


def _demand(counts: np.ndarray, job_size: float) -> dict[str, float]:
    mean = float(counts.mean())
    low, high = (demand_quantile(counts, tail, job_size) for tail in TAILS)
    return {"expected_demand": mean, "demand_low": min(low, mean), "demand_high": max(high, mean)}
