"""What is in stock today, as far as the stock file and the time since it show."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import polars as pl

from transforms.base.messages import Message, notice
from transforms.policies.settings import StockSettings
from transforms.warehouse.results import Row

# A stock file that is dated later than this after the report has no date of its own, and shows the
# day of its arrival. Its count is then taken to be as old as the exports that it came with.
_ARRIVES_WITHIN = timedelta(45)
# A count this much older than the report is said to be stale. That is about a usual lead time, in
# which a delivery may have come.
STALE_DAYS = 20


@dataclass(frozen=True)
class StockPosition:
    """One part's stock on the as-of date."""

    on_hand: float
    on_order: float
    lead_time_days: float
    stock_date: date | None = None
    """The date of the stock file; None if no file lists the part, so none is assumed in stock."""
    used_since: float = 0
    ordered_since: float = 0
    """What earlier reports advised after the count, which is taken to have been ordered."""
    counted_on: date | None = None
    is_blank: bool = False
    """Whether the file lists the part without a usable count. `on_hand` is then a lower bound."""
    pack: int = 1
    cap: float = math.inf
    """The most that a manager lets be ordered in a month."""

    @property
    def is_counted(self) -> bool:
        """Whether a stock file says how many there are."""
        return self.stock_date is not None and not self.is_blank


def stock_position(
    held: Row | None,
    use: pl.DataFrame,
    advised: Sequence[Row],
    today: date,
    settings: StockSettings,
) -> StockPosition:
    """Carry a part's count forward by its `use` by day, and the orders `advised` before."""
    if held is None:
        return StockPosition(0.0, 0.0, settings.lead_time_days)
    lead = settings.lead_time_days if held["lead_time_days"] is None else held["lead_time_days"]
    counted = held["counted_on"] or today
    position = StockPosition(
        held["on_hand"] or 0.0,
        held["on_order"] or 0.0,
        lead,
        held["stock_date"] or today,
        counted_on=counted,
        is_blank=not held.get("is_counted", True),
        pack=max(round(held.get("pack_size") or 1), 1),
    )
    if counted >= today:
        return position
    used = float(use.filter(pl.col("date_in") > counted)["quantity"].sum())
    orders = [(row["as_of"], row["order_now"]) for row in advised if row["as_of"] >= counted]
    open_orders = sum(
        count
        for day, count in [(counted, position.on_order), *orders]
        if day + timedelta(lead) > today
    )
    ordered = sum(count for _, count in orders)
    on_hand = max(position.on_hand + position.on_order + ordered - open_orders - used, 0)
    return replace(
        position, on_hand=on_hand, on_order=open_orders, used_since=used, ordered_since=ordered
    )


def stock_positions(
    codes: Iterable[str],
    held: pl.DataFrame,
    daily_use: pl.DataFrame,
    advised: pl.DataFrame,
    today: date,
    settings: StockSettings,
    caps: Mapping[str, int],
) -> dict[str, StockPosition]:
    """`stock_position` for each of these parts, from frames about all parts, with its cap."""
    counts = held.rows_by_key("part_code", named=True, unique=True)
    since = min((row["counted_on"] or today for row in counts.values()), default=today)
    uses = daily_use.filter(pl.col("date_in") > since).partition_by("part_code", as_dict=True)
    orders, none = advised.rows_by_key("part_code", named=True), daily_use.clear()
    stock = {
        code: stock_position(
            counts.get(code), uses.get((code,), none), orders[code], today, settings
        )
        for code in codes
    }
    capped = (code for code in caps if code in stock)
    return stock | {code: replace(stock[code], cap=caps[code]) for code in capped}


def stock_notices(
    positions: Sequence[StockPosition], today: date, settings: StockSettings
) -> list[Row]:
    """Say how old the stock file is, and what is assumed where it is stale or lacks a part."""
    notices: list[Row] = []
    listed = [position for position in positions if position.stock_date]
    if assumed := len(positions) - len(listed):
        message = Message.counted(
            "{count} planned part is in no stock file. Its order assumes nothing on hand, nothing "
            "on order and a lead time of {days} days.",
            "{count} planned parts are in no stock file. Their orders assume nothing on hand, "
            "nothing on order and a lead time of {days} days.",
            assumed,
            days=round(settings.lead_time_days),
        )
        notices.append(notice("stock", "info", message))
    if blank := sum(position.is_blank for position in listed):
        message = Message.counted(
            "The stock file has no usable count for {count} planned part, so its stock is "
            "unknown. The order replaces a month's use of it. Send the count.",
            "The stock file has no usable count for {count} planned parts, so their stock is "
            "unknown. The order replaces a month's use of them. Send the counts.",
            blank,
        )
        notices.append(notice("stock", "warning", message))
    if not listed:
        return notices
    oldest = min(listed, key=lambda position: position.counted_on or today)
    day = oldest.stock_date
    if day and day > today + _ARRIVES_WITHIN:
        day = oldest.counted_on  # it has no date of its own, and came with old exports
    if (oldest.counted_on or today) >= today - timedelta(STALE_DAYS):
        fresh = Message("The stock file is dated {day}.", day=day)
        return [*notices, notice("stock", "info", fresh)]
    message = Message(
        "The stock file, dated {day}, is stale. The plan takes off the {used:,} parts used since, "
        "and assumes that the {ordered:,} which earlier reports advised were ordered. "
        "Send a new one.",
        day=day,
        used=round(sum(position.used_since for position in listed)),
        ordered=round(sum(position.ordered_since for position in listed)),
    )
    return [*notices, notice("stock", "warning", message)]
