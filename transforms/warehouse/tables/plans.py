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
_WHOLE_YEAR = "unless the records cover under a year"
_ALIKE = "unless it is replaced early and factors move its life"
_NO_METER = "if the vehicle's meter was never read, or lives are counted in days"
_NO_PRICE = "if the part has no price"

# Each part has these, and mart.summary has their totals.
FIRST_OUTCOME = [
    number(
        "yearly_run_to_failure_cost",
        "The cost in a year of running to failure.",
        MONEY,
        null=_NO_MONEY,
    ),
    *ranged(
        number(
            "yearly_saving",
            "What the next 12 months' listed work saves against the workshop's practice today, "
            "net of visits and at recent prices. Failures that it avoids later count too.",
            MONEY,
            null=_NO_MONEY,
        )
    ),
    number(
        "yearly_failures",
        "Failures in the coming year if run to failure; where advice is withheld, as recorded.",
        null="without a plan",
    ),
    *ranged(
        number(
            "breakdowns_avoided",
            "Failures avoided in a year, against today, once the parts overdue today are done.",
            null="without a plan",
        )
    ),
]
# These too. They were added later, and a new column goes last, so they stand apart in both tables.
LATER_OUTCOME = [
    number(
        "roadside_calls_avoided",
        "Those of the failures avoided that would have been roadside calls.",
        null="without a plan or a roadside export",
    ),
    number(
        "later_yearly_saving",
        "The saving in a later year, once the parts overdue today are done.",
        MONEY,
        null=_NO_MONEY,
    ),
]
YEARLY_OUTCOME = [*FIRST_OUTCOME, *LATER_OUTCOME]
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
        text("method", "The policy that decided, or 'decision' for a manager's.", null=_NO_PLAN),
        number("ratio", "A failure's extra cost over the part's price.", null=_NO_PLAN),
        number("replace_at", "The age at which to replace.", USAGE, null="unless replacing early"),
        number(
            "probability_pays",
            "The probability that the policy's age beats running to failure.",
            SHARE,
            null="if it gives no age",
        ),
        number(
            "preventive_cost",
            "The cost of a planned replacement: the part and its fitting.",
            MONEY,
            null=_NO_MONEY,
        ),
        number("failure_cost", "The whole cost of a failure.", MONEY, null=_NO_MONEY),
        number(
            "mean_life",
            "The mean life of one part.",
            USAGE,
            null="without a model that can be believed",
        ),
        whole("parts_in_use", "The fitted parts that the advice covers.", null=_NO_PLAN),
        number("yearly_usage", "Their use in a year, together.", USAGE, null=_NO_PLAN),
        *FIRST_OUTCOME,
        number(
            "yearly_planned_replacements",
            "Planned replacements that the lists bring in the next 12 months.",
            null=_NO_PLAN,
        ),
        *message(
            "reason",
            "Why the advice is withheld and what would mend it, or why an early replacement is not "
            "worth the trouble.",
            null="unless one of those holds",
        ),
        *LATER_OUTCOME,
        number(
            "yearly_planned_today",
            "Planned replacements that the workshop makes by itself in a year.",
            null=_NO_PLAN,
        ),
        number(
            "roadside_share",
            "The part's failures that came by roadside assistance.",
            SHARE,
            null="without a plan or a roadside export",
        ),
        number(
            "break_even_ratio",
            "The least extra cost of a failure, over the part's price, at which replacing at the "
            "cheapest age would be advised.",
            null="without a plan, or if a hundred times the price is not enough",
        ),
        number("break_even_cost", "The same in money.", MONEY, null="then, or without a price"),
        number(
            "own_limit_low",
            "The replacement age of a new part that a tenth of the vehicles lie below.",
            USAGE,
            null=_ALIKE,
        ),
        number("own_limit_high", "The one that a tenth lie above.", USAGE, null=_ALIKE),
        number(
            "replace_after_days",
            "The advised age in time.",
            DAYS,
            null="unless it is replaced early and ages mostly by the calendar",
        ),
        number(
            "seen_share",
            "The part's failures that come to our dealers, and so are ordered for.",
            SHARE,
            null=_NO_PLAN,
        ),
    ],
    key=("part_code", "segment"),
)
_VISIT = [
    whole("priority", "The visit's place in the queue; 1 is the most urgent."),
    VEHICLE_ID,
    VEHICLE_TYPE,
    day(
        "visit_date",
        "The working day that is booked; in the backlog, the day from which it is due.",
    ),
    PART_CODE,
    PART_NAME,
    POSITION,
    number("part_age", "The part's age on the as-of date.", USAGE),
    flag("age_known", "False where part_age is the mean of its distribution."),
    number("replace_at", "The recommended age, for this part on this vehicle.", USAGE),
    day("due_date", "The day from which the part is replaced if the vehicle is in."),
    flag("overdue", "Whether it has reached the recommended age already."),
    number("failure_probability", "The chance of failing in 90 days if left in place.", SHARE),
    number(
        "expected_saving",
        "What replacing it is expected to save against running to failure.",
        MONEY,
        null=_NO_PRICE,
    ),
    number(
        "visit_saving",
        "The same for all the visit's parts, before the visit's own cost.",
        MONEY,
        null="if none has a price",
    ),
    number("quantity", "How many to replace: the whole set, where no position tells them apart."),
    number(
        "waiting_cost",
        "The expected cost of leaving it until the vehicle comes by itself.",
        MONEY,
        null=_NO_PRICE,
    ),
    SEGMENT,
]
_OWN_LIMIT = [
    number("due_reading", "The meter reading expected on due_date.", USAGE, null=_NO_METER),
    number("limit_reading", "The reading at which it reaches replace_at.", USAGE, null=_NO_METER),
    day("limit_date", "The day on which it is expected to, or did."),
    flag(
        "by_calendar", "Whether it ages mostly by time, so that the dates count and not the meter."
    ),
    number("life_ratio", "This part's expected life over its segment's mean life."),
    number("next_life_ratio", "The same for the part that replaces it."),
    flag("waits_for_parts", "Whether it would be due sooner, were there parts for it."),
]
_OF_A_CALL_IN = ("priority", "visit_date", "visit_saving", "waiting_cost")
_PLACE = ("vehicle_id", "part_code", "position")
CALL_INS = Result(
    "call_ins",
    "The coming month's visits that are worth their cost, one row for each part to replace.",
    [*_VISIT, *_OWN_LIMIT],
    _PLACE,
    detailed=True,
)
BACKLOG = Result(
    "backlog",
    "Call-ins that are worth their cost but find no room. Their parts are in mart.next_visit.",
    [*_VISIT, *_OWN_LIMIT],
    _PLACE,
    detailed=True,
)
NEXT_VISIT = Result(
    "next_visit",
    "What to replace if the vehicle comes in, for any reason, on or after due_date. A part that is "
    "booked in mart.call_ins is not repeated here.",
    [
        *(column for column in _VISIT if column.name not in _OF_A_CALL_IN),
        day(
            "next_service",
            "The first routine service expected from due_date on.",
            null="if it has no rhythm of services",
        ),
        *_OWN_LIMIT,
    ],
    _PLACE,
    detailed=True,
)
COMING_WORK = Result(
    "coming_work",
    "The parts that are on no list yet, and fall due within a year or wait for their turn.",
    [
        column
        for column in (*_VISIT, *_OWN_LIMIT)
        if column.name not in (*_OF_A_CALL_IN, "vehicle_type", "expected_saving")
        if "life_ratio" not in column.name
    ],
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
        number("planned_demand", "Those of them for planned work, the workshop's own included."),
        number("failure_demand", "Those of them for failures."),
        whole("order_quantity", "Parts to order at the start of the month."),
        number("spend", "The cost of that order, in its month's own money.", MONEY, null=_NO_PRICE),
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
        number(
            "on_hand",
            "Parts in stock, carried forward to the as-of date.",
            null="if its count is empty",
        ),
        number("on_order", "Parts ordered and not yet delivered."),
        number("lead_time_days", "The time from order to delivery.", DAYS),
        flag("stock_assumed", "Whether the stock is assumed, since no stock file gives a count."),
        number("service_level", "The chance aimed at of not running out in a month.", SHARE),
        flag(
            "runs_out",
            "Whether failures and the workshop's own planned work are expected to use up the stock "
            "before an order can arrive.",
        ),
        *ranged(number("expected_demand", "Parts needed in the twelve months."), "demand"),
        whole("order_now", "Parts to order now."),
        number("order_now_spend", "The cost of that order.", MONEY, null=_NO_PRICE),
        whole("order_quantity", "Parts to order in the twelve months."),
        number(
            "spend", "The cost of those orders, in each month's own money.", MONEY, null=_NO_PRICE
        ),
        day("stock_date", "The date of the stock file that lists it.", null="if none does"),
        number("used_since", "Parts used since then, which are taken off the count."),
        number("ordered_since", "Parts that reports since then advised, taken as ordered."),
        number(
            "yearly_use",
            "Parts used in the last 12 months, or at that rate where the exports cover less.",
            null="if it was not measured",
        ),
        number("listed_demand", "The part of expected_demand that is for the lists."),
        whole("plan_adds_now", "What the lists would add to order_now.", null=_WHOLE_YEAR),
        whole("plan_adds_quantity", "What they would add to order_quantity.", null=_WHOLE_YEAR),
        number("real_spend", "The cost of all its orders in today's money.", MONEY, null=_NO_PRICE),
        number(
            "days_waiting",
            "How long the jobs that find the shelf bare will wait for today's order, in all.",
            DAYS,
            null="if its stock is assumed",
        ),
    ],
    key=("part_code",),
)

TABLES = (RECOMMENDATIONS, NEXT_VISIT, CALL_INS, BACKLOG, COMING_WORK, PURCHASES, PURCHASE_TOTALS)
