"""The advice, and the lists and orders that follow from it."""

from transforms.warehouse.tables.declaration import (
    DAYS,
    MONEY,
    PART_CODE,
    PART_NAME,
    POSITION,
    SEGMENT,
    SHARE,
    USAGE,
    VEHICLE_ID,
    VEHICLE_TYPE,
    Result,
    day,
    flag,
    message,
    number,
    ranged,
    text,
    whole,
)

_NO_PLAN = "if the row has no plan of its own"
_NO_MONEY = "without a plan or a price"
_NO_PRICE = "if the part has no price"

# Each part has these, and mart.summary has their totals.
YEARLY_OUTCOME = [
    number(
        "yearly_run_to_failure_cost",
        "The cost in a year of running to failure.",
        MONEY,
        null=_NO_MONEY,
    ),
    *ranged(
        number(
            "yearly_saving",
            "The saving in a year against that, at recent prices, once the backlog is cleared.",
            MONEY,
            null=_NO_MONEY,
        )
    ),
    number(
        "yearly_failures",
        "Failures in a year if run to failure; where advice is withheld, as recorded.",
        null="without a plan",
    ),
    *ranged(number("breakdowns_avoided", "Failures avoided in a year.", null="without a plan")),
]
RECOMMENDATIONS = Result(
    "recommendations",
    "The advice that the call-ins, purchases and saving follow. Every critical part has a row for "
    "segment 'all'. No money is in two rows, so it can be summed.",
    [
        PART_CODE,
        SEGMENT,
        text(
            "action",
            "The advice. With not_proven, replacing early may pay but the evidence is thin; with "
            "seldom_fails, the mean life is not known within a factor of ten; with "
            "withheld, the fleet's own records contradict the model; with by_vehicle_type, the "
            "other segments have the figures.",
            values="replace_early run_to_failure not_proven seldom_fails supply_problem no_model "
            "by_vehicle_type withheld",
        ),
        text("method", "The policy that decided.", null=_NO_PLAN),
        number("ratio", "A failure's extra cost over the part's price.", null=_NO_PLAN),
        number("replace_at", "The age at which to replace.", USAGE, null="unless replacing early"),
        number(
            "probability_pays",
            "The probability that the policy's age beats running to failure.",
            SHARE,
            null="if it gives no age",
        ),
        number("preventive_cost", "The cost of a planned replacement.", MONEY, null=_NO_MONEY),
        number("failure_cost", "The whole cost of a failure.", MONEY, null=_NO_MONEY),
        number(
            "mean_life",
            "The mean life of one part.",
            USAGE,
            null="without a model that can be believed",
        ),
        whole("parts_in_use", "The fitted parts that the advice covers.", null=_NO_PLAN),
        number("yearly_usage", "Their use in a year, together.", USAGE, null=_NO_PLAN),
        *YEARLY_OUTCOME,
        number("yearly_planned_replacements", "Planned replacements in a year.", null=_NO_PLAN),
        *message(
            "reason", "Why the advice is withheld, and what would mend it.", null="unless it is"
        ),
    ],
    key=("part_code", "segment"),
)
_VISIT = [
    whole("priority", "The visit's place in the queue; 1 saves most."),
    VEHICLE_ID,
    VEHICLE_TYPE,
    day("visit_date", "The earliest due date of the visit's parts."),
    PART_CODE,
    PART_NAME,
    POSITION,
    number("part_age", "The part's age on the as-of date.", USAGE),
    flag("age_known", "False where part_age is the mean of its distribution."),
    number("replace_at", "The recommended age.", USAGE),
    day("due_date", "When the part reaches that age; the day after the as-of date if it has."),
    flag("overdue", "Whether it has reached that age already."),
    number("failure_probability", "The chance of failing in 90 days if left in place.", SHARE),
    number("expected_saving", "What replacing it is expected to save.", MONEY, null=_NO_PRICE),
    number(
        "visit_saving", "The same for all the visit's parts.", MONEY, null="if none has a price"
    ),
    number("quantity", "How many to replace: the whole set, where no position tells them apart."),
]
_PLACE = ("vehicle_id", "part_code", "position")
CALL_INS = Result(
    "call_ins",
    "The coming month's visits, one row for each part to replace.",
    _VISIT,
    _PLACE,
    detailed=True,
)
BACKLOG = Result(
    "backlog",
    "What is due but does not fit into the workshop's month.",
    _VISIT,
    _PLACE,
    detailed=True,
)
PURCHASES = Result(
    "purchases",
    "Each part's demand and orders in each of the next twelve months.",
    [
        PART_CODE,
        PART_NAME,
        day("month", "The first day of the month."),
        *ranged(number("expected_demand", "Parts needed in the month."), "demand"),
        number("planned_demand", "Those of them for planned replacements."),
        number("failure_demand", "Those of them for failures."),
        whole("order_quantity", "Parts to order at the start of the month."),
        number("spend", "The cost of that order.", MONEY, null=_NO_PRICE),
        number(
            "expected_stock", "Stock at the month's end; below 0, orders cannot arrive in time."
        ),
    ],
    key=("part_code", "month"),
    detailed=True,
)
PURCHASE_TOTALS = Result(
    "purchase_totals",
    "The twelve months of the purchase plan, in one row for each part.",
    [
        PART_CODE,
        PART_NAME,
        number("on_hand", "Parts in stock."),
        number("on_order", "Parts ordered and not yet delivered."),
        number("lead_time_days", "The time from order to delivery.", DAYS),
        flag(
            "stock_assumed", "Whether those three are assumed, since no stock file lists the part."
        ),
        number("service_level", "The chance aimed at of not running out in a month.", SHARE),
        flag("runs_out", "Whether the stock is expected to run out before an order can arrive."),
        *ranged(number("expected_demand", "Parts needed in the twelve months."), "demand"),
        whole("order_now", "Parts to order now."),
        number("order_now_spend", "The cost of that order.", MONEY, null=_NO_PRICE),
        whole("order_quantity", "Parts to order in the twelve months."),
        number("spend", "The cost of those orders.", MONEY, null=_NO_PRICE),
    ],
    key=("part_code",),
)

TABLES = (RECOMMENDATIONS, CALL_INS, BACKLOG, PURCHASES, PURCHASE_TOTALS)
