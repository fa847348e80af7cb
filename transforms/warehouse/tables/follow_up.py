"""Early warnings, what became of the earlier lists, and the dealers."""

from transforms.warehouse.tables.declaration import (
    MONEY,
    PART_CODE,
    PART_NAME,
    POSITION,
    SHARE,
    USAGE,
    VEHICLE_ID,
    VEHICLE_TYPE,
    Result,
    count,
    day,
    flag,
    number,
    ranged,
    text,
    whole,
)

_ANY_PART = "for a vehicle that fails in many ways"
_NO_PRICE = "without a price"
_WARNING = whole("warning", "The warning's number in this report; 1 is the most pressing.")
_LISTED_ON = day("listed_on", "The date of the report that listed the work.")

EARLY_WARNINGS = Result(
    "early_warnings",
    "Parts and vehicles that fail far more than their like did, by more than chance.",
    [
        text(
            "kind",
            "Whether it is about the parts fitted in some months, the vehicles that entered "
            "service in some, all failures of some months, or one vehicle.",
            values="batch new_vehicles jump vehicle",
        ),
        PART_CODE.or_null(_ANY_PART),
        day("period_from", "The first day of those months."),
        day("period_to", "Their last day. A batch includes months too recent to be cleared."),
        whole("observed", "The failures so far."),
        number("expected", "The failures that earlier parts, or like vehicles, would have had."),
        _WARNING,
        text("status", "How it stands against the previous report.", values="new goes_on ended"),
        PART_NAME.or_null(_ANY_PART),
        VEHICLE_ID.or_null("unless it is about one vehicle"),
        day("first_failure", "The day of the first of those failures."),
        day("warned_on", "The date of the report that first gave the warning."),
        number("p_value", "The chance of so many failures if nothing were wrong.", SHARE),
        number("cost", "The whole cost of those failures.", MONEY, null=_NO_PRICE),
        number("excess_cost", "The cost of those beyond the expected.", MONEY, null=_NO_PRICE),
        whole("vehicles_at_risk", "Its vehicles in mart.vehicles_at_risk."),
        number(
            "monthly_cost",
            "excess_cost, for each month since first_failure.",
            MONEY,
            null=_NO_PRICE,
        ),
    ],
    key=("warning",),
)
VEHICLES_AT_RISK = Result(
    "vehicles_at_risk",
    "The running vehicles that each open warning is about: those that still have a part of the "
    "batch, or for a jump, all of the types on which the part failed.",
    [
        _WARNING,
        VEHICLE_ID,
        VEHICLE_TYPE,
        PART_CODE.or_null(_ANY_PART),
        POSITION,
        day("fitted_on", "When the part was fitted.", null="unless it is of a batch"),
        number("part_age", "The part's age.", USAGE, null="for a jump, a vehicle, or no meter"),
    ],
    key=("warning", "vehicle_id", "position"),
    detailed=True,
)
FOLLOW_UP = Result(
    "follow_up",
    "What became of each line of the previous report's two lists.",
    [
        VEHICLE_ID,
        PART_CODE,
        text(
            "outcome",
            "Whether it was replaced while working, failed before that, was left in place at a "
            "workshop visit from due_date on, or has had no such visit.",
            values="done failed_first missed not_seen",
        ),
        PART_NAME,
        POSITION,
        text("list", "The list that it was on.", values="next_visit call_ins"),
        _LISTED_ON,
        day("due_date", "The day from which it was to be replaced."),
        day("replaced_on", "When it was done, or failed.", null="if neither has happened"),
        day("missed_on", "The first visit that left it in place.", null="if none did"),
        text(
            "dealer", "The dealer on the order that decided the outcome.", null="if none is named"
        ),
    ],
    key=("vehicle_id", "part_code", "position"),
    detailed=True,
)
EARNED = ranged(
    number(
        "saving_earned",
        "What the listed work that was done is expected to save, net of parts and visits. While a "
        "failure's cost is assumed, its range spans the cost ratios too.",
        MONEY,
        null="without listed work that has prices",
    )
)
PROGRESS = Result(
    "progress",
    "How the lists of each earlier report fared until the next.",
    [
        _LISTED_ON,
        day("until", "The date of the next report, or of this one."),
        count("lines", "Lines on its two lists."),
        count("done", "Those that were done."),
        count("failed_first", "Those that failed first."),
        count("missed", "Those that were left in place at a visit."),
        count("not_seen", "Those whose vehicle did not come in once they were due."),
        count("chances", "Those whose vehicle came in, or was booked and stayed away."),
        count("vehicles_missed", "The vehicles that came in and left without listed work."),
        count("call_ins", "Vehicles that were booked for that time."),
        count("call_ins_made", "Those of them that had listed work done."),
        flag("complete", "False while an export for that time is missing."),
        *EARNED,
        count(
            "unwatched",
            "Those not seen whose work may be in orders that have not come. They are no chances.",
            null="in a report of version 0.3 or earlier",
        ),
    ],
    key=("listed_on",),
)
VEHICLE_CONTACTS = Result(
    "vehicle_contacts",
    "Each vehicle's dealer and customer: as in the register, or else on its latest order.",
    [
        VEHICLE_ID,
        text("dealer", "The dealer that looks after it.", null="if no file names one"),
        text("customer", "The customer that runs it.", null="if no file names one"),
    ],
    key=("vehicle_id",),
    detailed=True,
)
DEALER_COMPARISON = Result(
    "dealer_comparison",
    "Each dealer against what its own mix of parts and vehicle types brings at all dealers.",
    [
        text(
            "measure",
            "Repairs of the last year that came back, or lines of the last three reports' lists "
            "that were left in place when the vehicle was in.",
            values="comebacks missed_work",
        ),
        text("dealer", "The dealer on the order, or else the vehicle's own."),
        count("cases", "Its repairs, or the listed lines that it had the chance to do."),
        count("observed", "Those that came back, or were left."),
        number("expected", "As many as its mix of work would bring."),
        number("limit_low", "The funnel's lower limit, as a count."),
        number("limit_high", "The funnel's upper limit, as a count."),
        text("standing", "Whether it is outside the limits.", values="worse usual better"),
        number(
            "monthly_cost",
            "What its cases beyond the expected cost a month, in parts or in savings forgone.",
            MONEY,
            null=_NO_PRICE,
        ),
    ],
    key=("measure", "dealer"),
)
PART_IMPACT = Result(
    "part_impact",
    "The last year's roadside calls and repairs, each put down to its dearest part.",
    [
        PART_CODE.or_null("for the orders that name no part"),
        PART_NAME.or_null("for those orders too"),
        count("roadside_calls", "Its roadside calls."),
        count("days_off_road", "Its closed orders' downtime, or else days from in to out."),
        number("roadside_calls_share", "Its share of all.", SHARE, null="if there are none"),
        number("days_off_road_share", "Its share of all.", SHARE, null="if there are none"),
    ],
    key=("part_code",),
)

TABLES = (
    *(EARLY_WARNINGS, VEHICLES_AT_RISK, FOLLOW_UP, PROGRESS),
    *(VEHICLE_CONTACTS, DEALER_COMPARISON, PART_IMPACT),
)
