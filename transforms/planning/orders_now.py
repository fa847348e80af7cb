"""The buyer's one sheet: today's order for every part in use, and the stock that does not move."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import zip_longest

import numpy as np
import polars as pl

from analytics.numerics.year import DAYS_PER_YEAR, LAST_YEAR_DAYS
from analytics.planning.purchasing import in_packs
from analytics.planning.slow_parts import SlowDemand
from transforms.base.messages import Message, notice
from transforms.planning.items import Purchase, can_be_ordered
from transforms.planning.outlook import Outlook
from transforms.planning.parts import Segment
from transforms.planning.stock import StockPosition
from transforms.policies.settings import StockSettings
from transforms.warehouse.results import Row

# An order stands out if it is this share of the whole, and this multiple of a month's use. An
# ordinary order is one month's use, and one that fills an empty shelf a little over two.
_LARGE_SHARE, _FAR_ABOVE = 0.15, 2.5


def only_orderable(outlook: Outlook) -> tuple[Outlook, list[Row]]:
    """The outlook without the purchases of what cannot be ordered, and a notice if any are."""

    def kept(purchases: Sequence[Purchase]) -> list[Purchase]:
        return [purchase for purchase in purchases if can_be_ordered(purchase.item.part)]

    bought = kept(outlook.purchases)
    message = Message.counted(
        "{count} part is known only from the jobs' texts and totals, so no order is given for it.",
        "{count} parts are known only from the jobs' texts and totals, so no order is given for "
        "them.",
        count := len(outlook.purchases) - len(bought),
    )
    unlisted, with_plan = kept(outlook.unlisted), kept(outlook.with_plan)
    notices: list[Row] = [notice("stock", "info", message)] if count else []
    return replace(outlook, purchases=bought, unlisted=unlisted, with_plan=with_plan), notices


def planned_orders(
    outlook: Outlook, segments: Sequence[Segment], month_days: np.ndarray
) -> list[Row]:
    """What the plan says of each part that it buys, and of each that another is bought for."""
    rows: list[Row] = []
    # On short records the order leaves the lists out already.
    without_lists = outlook.purchases if outlook.with_plan else outlook.unlisted
    for purchase, unlisted in zip_longest(outlook.purchases, without_lists):
        rows.append(_planned(purchase, unlisted or purchase, month_days))
    ordered = {row["part_code"] for row in rows}
    superseded = {segment.case.part_code for segment in segments} - ordered
    nothing = (
        "monthly_demand",
        "breakdown_demand",
        "order_up_to",
        "order_quantity",
        "for_breakdowns",
    )
    return rows + [
        {"part_code": code, "basis": "superseded", **dict.fromkeys(nothing, 0)}
        for code in sorted(superseded)
    ]


def _planned(purchase: Purchase, unlisted: Purchase, month_days: np.ndarray) -> Row:
    """A planned part's row. `for_breakdowns` is their share of the order without the lists."""
    order, item = int(purchase.orders.quantities[0]), purchase.item
    if not purchase.demand.listed.any():  # the two simulations then differ only by chance
        unlisted = purchase
    share = unlisted.failures.mean() / max((unlisted.failures + unlisted.planned).mean(), 1e-9)
    return {
        "part_code": item.part["part_code"],
        "basis": "plan",
        "monthly_demand": float(purchase.demand.total[:, 0].mean()),
        "breakdown_demand": float(unlisted.failures.mean()),
        "order_up_to": item.shelf.level(purchase.demand, month_days),
        "order_quantity": order,
        "for_breakdowns": round(min(order, unlisted.orders.quantities[0]) * share),
        "unit_price": item.part["unit_price"],
        **_stock(item.stock),
    }


def order_sheet(
    parts: pl.DataFrame,
    demand: SlowDemand,
    planned: Sequence[Row],
    stock: Mapping[str, StockPosition],
    settings: StockSettings,
) -> pl.DataFrame:
    """The rows of mart.orders_now, the dearest order first. `demand` is that of the `parts`."""
    positions = [stock[code] for code in parts["part_code"]]
    months = 1 + np.array([position.lead_time_days for position in positions]) * 12 / DAYS_PER_YEAR
    service = np.array(list(map(settings.level_for, parts["unit_price"])))
    jobs = parts["job"].to_numpy()
    figures = zip(
        positions, demand.monthly * jobs, demand.level(months, service) * jobs, strict=True
    )
    rows = {
        part["part_code"]: part | _by_forecast(part, *own)
        for part, own in zip(parts.iter_rows(named=True), figures, strict=True)
    }
    # The plan may buy a part that no job has needed for two years.
    blank = {"supplier": None, "usual_monthly_use": 0.0}
    for row in planned:
        code = row["part_code"]
        if code in rows or row["basis"] == "plan":
            rows[code] = {**blank, "part_name": code, **rows.get(code, {}), **row}
    if not rows:
        return pl.DataFrame()
    quantity, spend = pl.col("order_quantity"), pl.col("spend")
    return (
        pl.from_dicts(list(rows.values()), infer_schema_length=None)
        .cast({"order_quantity": pl.Int64, "for_breakdowns": pl.Int64, "unit_price": pl.Float64})
        .with_columns(
            spend=quantity * pl.col("unit_price"), for_planned=quantity - pl.col("for_breakdowns")
        )
        .with_columns(
            stands_out=(
                (spend >= _LARGE_SHARE * spend.sum())
                & (quantity > _FAR_ABOVE * pl.col("usual_monthly_use").clip(1))
            ).fill_null(False)
        )
        .sort(
            "spend",
            "order_quantity",
            "usual_monthly_use",
            descending=True,
            nulls_last=True,
            maintain_order=True,
        )
    )


def _by_forecast(
    part: Row, stock: StockPosition, monthly: float, level: float
) -> dict[str, object]:
    order = None
    if stock.is_counted:
        order = in_packs(level - stock.on_hand - stock.on_order, stock.pack, stock.cap)
    return {
        "basis": "forecast",
        "monthly_demand": float(monthly),
        "breakdown_demand": float(monthly * part["failure_share"]),
        "order_up_to": float(level),
        "order_quantity": order,
        "for_breakdowns": order and round(order * part["failure_share"]),
        **_stock(stock),
    }


def _stock(stock: StockPosition) -> Row:
    return {
        "on_hand": float(stock.on_hand) if stock.is_counted else None,
        "on_order": float(stock.on_order) if stock.stock_date else None,
        "lead_time_days": float(stock.lead_time_days),
        "pack_size": stock.pack,
    }


def idle_stock(parts: pl.DataFrame, held: pl.DataFrame, today: date) -> pl.DataFrame:
    """The rows of mart.idle_stock: what is on the shelf and was not needed for a year."""
    is_idle = (pl.col("last_used") <= today - timedelta(LAST_YEAR_DAYS)).fill_null(True)
    return (
        held.join(parts, "part_code", "left")
        .filter(pl.col("on_hand") > 0, is_idle)
        .select(
            "part_code",
            pl.coalesce("part_name", "part_code").alias("part_name"),
            "on_hand",
            "last_used",
            value=pl.col("on_hand") * pl.col("unit_price"),
        )
        .sort("value", "on_hand", "part_code", descending=[True, True, False], nulls_last=True)
    )
