"""Today's order for every part in use, the stock that lies idle, and the waits for parts."""

from transforms.warehouse.tables.declaration import (
    DAYS,
    MONEY,
    PART_CODE,
    PART_NAME,
    Result,
    day,
    flag,
    number,
    text,
    whole,
)

_NO_PRICE = "if the part has no price"
_NO_ORDER = "if no stock file counts a part that the plan does not buy"

ORDERS_NOW = Result(
    "orders_now",
    "What to order today, for every part that was used in the last two years.",
    [
        PART_CODE,
        number("monthly_demand", "Parts expected to be needed in the coming month."),
        number("order_up_to", "The level to hold, with what is on order."),
        number("on_hand", "Parts in stock on the as-of date.", null="if no stock file counts it"),
        number("on_order", "Parts ordered and not yet delivered.", null="if none lists it"),
        whole("order_quantity", "Parts to order now, in whole packs.", null=_NO_ORDER),
        number("unit_price", "Its recent price, in today's money.", MONEY, null=_NO_PRICE),
        PART_NAME,
        text("supplier", "The stock file's, or else its latest lines'.", null="if none is named"),
        text(
            "basis",
            "Whether the plan buys it, as in mart.purchase_totals; its use alone is forecast; or "
            "the plan buys another variant in its place.",
            values="plan forecast superseded",
        ),
        whole("pack_size", "It is ordered in multiples of this."),
        number("lead_time_days", "The time from order to delivery.", DAYS),
        number("usual_monthly_use", "Parts used in a month, over the last twelve."),
        number("breakdown_demand", "Parts that its repairs take in a month, with no lists."),
        whole("for_breakdowns", "How much of the order is for repairs.", null=_NO_ORDER),
        whole("for_planned", "How much is for services and the lists.", null=_NO_ORDER),
        number("spend", "The cost of the order.", MONEY, null="without an order or a price"),
        flag("stands_out", "Whether it is a large share of the whole, and far above its use."),
    ],
    key=("part_code",),
)
IDLE_STOCK = Result(
    "idle_stock",
    "The parts in stock that no work order has needed for a year.",
    [
        PART_CODE,
        PART_NAME,
        number("on_hand", "Parts in stock."),
        day("last_used", "When one was last needed.", null="if none ever was"),
        number("value", "What they are worth at their last price.", MONEY, null=_NO_PRICE),
    ],
    key=("part_code",),
    detailed=True,
)
PART_WAITS = Result(
    "part_waits",
    "The last year's repairs that took over a week longer than their part's quick ones. No export "
    "says why, but that mostly means waiting for the part.",
    [
        PART_CODE,
        PART_NAME,
        whole("repairs", "How many there were."),
        number("days_waited", "The days that they took beyond the quick ones, in all.", DAYS),
        whole("longest_days", "The longest of their stays.", DAYS),
    ],
    key=("part_code",),
)

TABLES = (ORDERS_NOW, IDLE_STOCK, PART_WAITS)
