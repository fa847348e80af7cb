"""What people act on: the manager's decisions, the buyer's order and the foreman's card."""

from transforms.warehouse.tables.declaration import (
    DAYS,
    MONEY,
    PART_CODE,
    PART_NAME,
    USAGE,
    VEHICLE_ID,
    VEHICLE_TYPE,
    Result,
    day,
    flag,
    number,
    text,
    whole,
)
from transforms.warehouse.tables.received import INPUT

_DECISION_ID = text("decision_id", "A short hash of the decision, the same in every run.")
_NO_PRICE = "if the part has no price"
_NO_ORDER = "if no stock file counts a part that the plan does not buy"

DECISIONS = Result(
    "decisions",
    "The entries of decisions.toml that no later one has replaced or lifted.",
    [
        PART_CODE.or_null("if it is about a dealer or a vehicle"),
        text(
            "action", "What was decided.", values="run_to_failure replace_at cap_order acknowledge"
        ),
        text("reason", "Why, in the manager's words."),
        flag("applied", "Whether this run followed it."),
        number(
            "yearly_cost",
            "What the plan would save in the coming year without it, less what it does.",
            MONEY,
            null="unless it moves a priced plan; a cap counts with its part's other decision",
        ),
        _DECISION_ID,
        text(
            "status",
            "With ended, what it acknowledged is over; with no_model, the part's ages are unknown.",
            values="in_force lapsed ended unmatched no_model",
        ),
        PART_NAME.or_null("unless it is about a part in use"),
        text("dealer", "The dealer that is acknowledged.", null="unless one is"),
        VEHICLE_ID.or_null("unless one is acknowledged"),
        number("age", "The age at which to replace.", USAGE, null="unless it is replace_at"),
        whole("quantity", "The most to order in a month.", null="unless it is cap_order"),
        day("decided_on", "When it was made.", null="if the file does not say"),
        day("until", "The date of the last report that follows it.", null="if it does not lapse"),
    ],
    key=("decision_id",),
)
ACKNOWLEDGED = Result(
    "acknowledged",
    "The open warnings and the dealers' standings that a decision keeps out of the email.",
    [
        _DECISION_ID,
        whole("warning", "Its number in mart.early_warnings.", null="for a dealer"),
        text("dealer", "As in mart.dealer_comparison.", null="for a warning"),
        text("measure", "As in mart.dealer_comparison.", null="for a warning"),
        whole("observed_then", "Its failures or cases when it was acknowledged."),
        flag("has_worsened", "Whether it is clearly worse since, and so is in the email again."),
    ],
)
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
        whole("longest_days", "The longest of them, from in to out.", DAYS),
    ],
    key=("part_code",),
)
VEHICLES_TODAY = Result(
    "vehicles_today",
    "Every vehicle that is not retired, as its card shows it.",
    [
        VEHICLE_ID,
        INPUT["plate"].or_null("unless an export has it beside another name"),
        VEHICLE_TYPE,
        number(
            "reading", "What its meter is expected to show.", USAGE, null="if it was never read"
        ),
        flag("planned_for", "False if it has stayed away so long that the plans leave it out."),
    ],
    key=("vehicle_id",),
    detailed=True,
)
LAST_JOBS = Result(
    "last_jobs",
    "The last five visits of each of those vehicles.",
    [
        VEHICLE_ID,
        INPUT["date_in"],
        text("kind", "Why it came.", values="roadside failure accident preventive"),
        number("reading", "Its meter then, as exported.", USAGE, null="if it was not read"),
        text("parts", "The names of the visit's dearest parts.", null="if it names none"),
    ],
    key=("vehicle_id", "date_in"),
    detailed=True,
)

TABLES = (DECISIONS, ACKNOWLEDGED, ORDERS_NOW, IDLE_STOCK, PART_WAITS, VEHICLES_TODAY, LAST_JOBS)
