"""The headline figures, and how they have moved."""

from transforms.warehouse.tables.declaration import (
    DAYS,
    MONEY,
    PART_CODE,
    PART_NAME,
    SEGMENT,
    SHARE,
    USAGE,
    Column,
    Result,
    count,
    day,
    flag,
    message,
    number,
    ranged,
    text,
    whole,
)
from transforms.warehouse.tables.follow_up import EARNED
from transforms.warehouse.tables.plans import FIRST_OUTCOME, LATER_OUTCOME, RECOMMENDATIONS

_NO_PLAN = "without a plan"
_NO_EARLY = "if no part is replaced early"
_NO_MONEY = "without prices, or without such a plan"
_UNCUT = "unless the budget cuts the plan"
_NO_CALLS = "without six months of roadside calls before the first report"
_WHOLE_YEAR = "without prices, or unless the records are short"
_AS_USED = "as the plan used it: set, or else measured from the work orders."
_NO_MOVER = "if no part stands out"
_RANK_OR_AGE = "if it was not on the list, or is run to failure"

SUMMARY = Result(
    "summary",
    "The headline figures, in one row.",
    [
        day("as_of", "The date that the report is about."),
        day("data_from", "The first day that the work orders cover."),
        day(
            "previous_as_of",
            "The date of the report that mart.changes compares with.",
            null="for the first report",
        ),
        text("usage_unit", "The unit of every life and age.", values="km mi hours litres days"),
        text("life_method", "The setting life.method.", values="censored complete"),
        count("lines", "Work-order lines in the period."),
        count("work_orders", "Work orders in the period."),
        count("vehicles", "Vehicles that were in the fleet at some time in the period."),
        count("active_vehicles", "Those of them that are still running."),
        number(
            "yearly_usage", "Their use in a year, together.", USAGE, null="if it cannot be measured"
        ),
        number("yearly_arrivals_today", "Visits in the last year."),
        whole("critical_parts", "Parts on the critical list."),
        whole("modelled_parts", "Those of them that have a life model."),
        whole("replace_early_parts", "Those of them that are to be replaced early."),
        text("plan_method", "The setting policy.method."),
        number(
            "plan_ratio",
            "The cost ratio that the plans follow.",
            null="if a failure's cost is built from towing, labour and days off the road",
        ),
        *FIRST_OUTCOME,
        number(
            "capacity_share",
            "How much of the full saving the workshop can reach; yearly_saving is cut to it.",
            SHARE,
            null=_NO_PLAN,
        ),
        number("startup_cost", "The cost of replacing every overdue part.", MONEY, null=_NO_MONEY),
        whole("monthly_capacity", "Call-ins that the workshop can take in a month."),
        flag("capacity_assumed", "Whether that is assumed from today's arrivals."),
        whole("call_in_visits", "Vehicles to call in during the coming month."),
        whole("call_in_parts", "Parts to replace at those visits."),
        number(
            "call_in_saving",
            "What those visits are expected to save, net of their cost.",
            MONEY,
            null=_NO_MONEY,
        ),
        whole("backlog_visits", "Visits that are due and must wait."),
        whole("backlog_parts", "Parts that are due at those visits.", null=_NO_EARLY),
        whole(
            "backlog_months",
            "Months until the backlog is cleared, at the pace that done_share shows.",
            null="without a plan, or if that takes over a year",
        ),
        number(
            "service_period",
            "The recommended period of mart.scenarios.",
            USAGE,
            null="if none pays",
        ),
        whole("order_now_parts", "How many different parts to order now.", null=_NO_PLAN),
        number("order_now_spend", "The cost of those orders.", MONEY, null=_NO_MONEY),
        number(
            "yearly_spend",
            "Twelve months' orders, in each month's own money.",
            MONEY,
            null=_NO_MONEY,
        ),
        number("budget", "The setting stock.budget.", MONEY, null="without a budget or a plan"),
        whole("backtest_parts", "Parts in mart.backtest.", null="without a backtest"),
        whole(
            "backtest_within",
            "Those whose failures fell inside the forecast's range.",
            null="without a backtest",
        ),
        whole("withheld_parts", "Parts whose advice is withheld, for all or some vehicles."),
        *LATER_OUTCOME,
        text(
            "saving_range",
            "What yearly_saving_low and _high span here: a 95% range, or the same lists at the "
            "lowest and highest of policy.ratios, while a failure's cost is only assumed.",
            null=_NO_MONEY,
            values="sampling ratios",
        ),
        number(
            "visit_cost",
            "The cost of a visit for planned work alone.",
            MONEY,
            null="without prices",
        ),
        text(
            "visit_cost_basis",
            "Where that figure comes from.",
            values="setting day_cost part_price",
        ),
        whole("next_visit_vehicles", "Vehicles in mart.next_visit."),
        whole("next_visit_parts", "Lines in mart.next_visit."),
        whole(
            "waiting_parts", "Parts that are due, but wait for stock or their turn in the phase-in."
        ),
        day("stock_date", "The date of the oldest stock file in use.", null="without one"),
        number("budget_needed", "What the orders would cost uncut.", MONEY, null=_UNCUT),
        number("budget_loss", "The saving that the cut loses.", MONEY, null=_UNCUT),
        number(
            "yearly_cost_today",
            "What the planned parts' failures and planned work cost in a year without the lists.",
            MONEY,
            null="without prices or a plan",
        ),
        number(
            "yearly_spend_today",
            "The last 12 months' use of the parts that are ordered, at today's prices.",
            MONEY,
            null="without prices or a plan",
        ),
        number(
            "start_outlay",
            "The most by which following the lists puts the bills ahead of today's.",
            MONEY,
            null=_NO_MONEY,
        ),
        whole(
            "payback_months",
            "The months until the failures avoided have made up for that.",
            null="without prices, or if that takes over five years",
        ),
        day("first_report", "The date of the first report.", null="for the first report"),
        number(
            "done_share",
            "The listed work that was done when it could be, over the last three reports.",
            SHARE,
            null="without earlier lists",
        ),
        *EARNED,
        count("calls_since", "Roadside calls since the first report.", null=_NO_CALLS),
        *ranged(
            number(
                "calls_expected",
                "As many as the year before it would bring, by use and season.",
                null=_NO_CALLS,
            )
        ),
        whole(
            "record_days", "The days on which any export was coming.", DAYS, null="if not measured"
        ),
        flag(
            "short_records",
            "Whether that is under a year, so that nobody is called in and the orders are for the "
            "use seen so far.",
        ),
        text(
            "failure_cost_basis",
            "Whether a failure's cost is built from towing, labour and days off the road, is "
            "policy.deciding_ratio, or is only the assumed ratio.",
            values="built setting assumed",
        ),
        flag(
            "saving_claimed",
            "Whether the report claims yearly_saving: not on short records or assumed costs.",
        ),
        number(
            "plan_adds_now_spend",
            "What the lists would add to order_now_spend.",
            MONEY,
            null=_WHOLE_YEAR,
        ),
        number(
            "plan_adds_yearly_spend",
            "What they would add to yearly_spend.",
            MONEY,
            null=_WHOLE_YEAR,
        ),
        number("towing_cost", f"The cost of a tow, {_AS_USED}", MONEY),
        number("labour_cost", f"A failure's extra labour, {_AS_USED}", MONEY),
        number("day_off_road_cost", "The setting policy.day_off_road_cost.", MONEY),
        number("fitting_cost", f"The cost of fitting a part, {_AS_USED}", MONEY),
        number(
            "yearly_real_spend", "Twelve months' orders in today's money.", MONEY, null=_NO_MONEY
        ),
    ],
    key=("as_of",),
)
SCORECARD = Result(
    "scorecard",
    "The fleet's measures in the last 13 months. One whose columns are absent has no rows.",
    [
        text(
            "measure",
            "What is measured.",
            values="roadside_calls usage_between_calls days_off_road parts_spend planned_share",
        ),
        day("month", "The first day of the month."),
        number(
            "value", "The measure, in its own unit.", null="if the month has nothing to measure"
        ),
        number("change", "The change on the month before.", null="if either has no value"),
        text("mover", "The name of the part that added most to that change.", null=_NO_MOVER),
        number("mover_change", "How much that part added.", null=_NO_MOVER),
        flag(
            "month_complete",
            "False if the data end well before the month does, or its export is late or doubted.",
        ),
    ],
    key=("measure", "month"),
)
CHANGES = Result(
    "changes",
    "What has changed since the report of an earlier month.",
    [
        PART_CODE,
        PART_NAME,
        SEGMENT.or_null("unless an interval changed"),
        text(
            "change",
            "Whether the part entered or left the critical list, or its interval moved.",
            values="entered left interval",
        ),
        number("before", "The rank or the replacement age before.", null=_RANK_OR_AGE),
        number("after", "The rank or the replacement age now.", null=_RANK_OR_AGE),
        *message("reason", "Why it changed."),
        text(
            "action_before",
            "The advice before, as in mart.recommendations.",
            null="unless an interval changed, or a part left while it was replaced early",
        ),
        text("action_after", "The advice now.", null="unless an interval changed"),
    ],
    key=("part_code", "segment", "change"),
)


def _some_of(result: Result, *names: str) -> list[Column]:
    return [column for column in result.columns if column.name in names]


WITH_EARLIER_SETTINGS = Result(
    "with_earlier_settings",
    "The headline figures that the previous report's settings would give on today's records. It "
    "has a row only where settings of the analysis have changed since.",
    _some_of(SUMMARY, "yearly_saving", "saving_claimed", "call_in_visits", "order_now_spend"),
)
ADVICE_WITH_EARLIER_SETTINGS = Result(
    "advice_with_earlier_settings",
    "The advice that goes with mart.with_earlier_settings.",
    _some_of(RECOMMENDATIONS, "part_code", "part_name", "segment", "action", "replace_at"),
    key=("part_code", "segment"),
)

TABLES = (SUMMARY, SCORECARD, CHANGES, WITH_EARLIER_SETTINGS, ADVICE_WITH_EARLIER_SETTINGS)
