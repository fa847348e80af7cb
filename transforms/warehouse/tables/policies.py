"""The replacement policies. A part with no known price is costed in multiples of its price."""

from transforms.warehouse.tables.declaration import (
    COST_RATE,
    DAYS,
    MONEY,
    PART_CODE,
    SEGMENT,
    SHARE,
    USAGE,
    Result,
    flag,
    number,
    ranged,
    text,
    whole,
)

_MODEL = ("part_code", "segment")
_AT_FAILURE = "if the part should run to failure"
_RATIO = number("ratio", "A failure's extra cost over the cost of a planned replacement.")
_DECIDING = flag("deciding", "Whether the recommendation rests on this ratio.")
_AGE = number("age", "The age at which a working part is replaced.", USAGE)
_BEST_AGE = number("best_age", "The best age at which to replace.", USAGE, null=_AT_FAILURE)
_COST_RATE = number("cost_rate", "The long-run cost of one fitted part.", COST_RATE)
_EFFICIENCY = number("efficiency", "That cost over the cost of running to failure.")
_GAIA = [number(f"gaia_{axis}", f"The {axis} coordinate in the GAIA plane.") for axis in "xy"]
_AN_AXIS = "for the decision axis"

POLICIES = Result(
    "policies",
    "The best age replacement policy at each cost ratio, with no cost for a visit.",
    [
        PART_CODE,
        SEGMENT,
        _RATIO,
        _DECIDING,
        *ranged(_BEST_AGE),
        _COST_RATE,
        number("run_to_failure_cost_rate", "The cost if it is run to failure.", COST_RATE),
        _EFFICIENCY,
        number(
            "probability_pays",
            "The probability that best_age beats running to failure.",
            SHARE,
            null=_AT_FAILURE,
        ),
        number("probability_any_pays", "The probability that some age does.", SHARE),
    ],
    key=(*_MODEL, "ratio"),
)
COST_CURVES = Result(
    "cost_curves",
    "The cost of every replacement age at each cost ratio.",
    [PART_CODE, SEGMENT, _RATIO, _DECIDING, _AGE, _COST_RATE, _EFFICIENCY],
    key=(*_MODEL, "ratio", "age"),
    detailed=True,
)
METHOD_COMPARISON = Result(
    "method_comparison",
    "Every policy's answer at the deciding ratio.",
    [
        PART_CODE,
        SEGMENT,
        text("method", "'run_to_failure', a value of policy.method, or a cross-check's name."),
        flag("deciding", "Whether the recommendation follows this policy."),
        _BEST_AGE,
        _COST_RATE,
        _EFFICIENCY,
    ],
    key=(*_MODEL, "method"),
    detailed=True,
)
INTERVAL_CHOICES = Result(
    "interval_choices",
    "The intervals that no other beats on reliability, cost and downtime at once.",
    [
        PART_CODE,
        SEGMENT,
        _AGE,
        number("reliability", "The parts that reach that age.", SHARE),
        _COST_RATE,
        number("downtime_share", "The time that replacements take.", SHARE),
        number("positive_flow", "How far it outranks the other intervals, by PROMETHEE."),
        number("negative_flow", "How far the others outrank it."),
        number("net_flow", "The positive flow less the negative; the highest wins."),
        flag("unbeaten", "Whether no interval outranks it by PROMETHEE I."),
        flag("chosen", "Whether it wins by PROMETHEE II."),
        number("ahp_score", "Its score by AHP.", SHARE, null="unless it is among the seven scored"),
        *_GAIA,
    ],
    key=(*_MODEL, "age"),
    detailed=True,
)
INTERVAL_CRITERIA = Result(
    "interval_criteria",
    "The criteria's weights and GAIA axes. Their weighted sum is the decision axis.",
    [
        PART_CODE,
        SEGMENT,
        text("criterion", "The axis.", values="reliability cost downtime decision"),
        number("weight", "The criterion's weight.", SHARE, null=_AN_AXIS),
        number("weight_low", "The lowest weight at which the winner holds.", SHARE, null=_AN_AXIS),
        number("weight_high", "The highest such weight.", SHARE, null=_AN_AXIS),
        *_GAIA,
        number("gaia_quality", "The variance that the plane shows.", SHARE),
    ],
    key=(*_MODEL, "criterion"),
    detailed=True,
)
INTERVAL_SCENARIOS = Result(
    "interval_scenarios",
    "PROMETHEE's winner under other weights.",
    [
        PART_CODE,
        SEGMENT,
        text("scenario", "The weighting's name in policy.interval_scenarios."),
        *(
            number(f"weight_{name}", f"The weight of {name}.", SHARE)
            for name in ("reliability", "cost", "downtime")
        ),
        number("best_age", "The interval that wins.", USAGE),
    ],
    key=(*_MODEL, "scenario"),
    detailed=True,
)
ORDER_CHOICES = Result(
    "order_choices",
    "The goal programme's interval and order quantity. Quantities are replacements' worth.",
    [
        PART_CODE,
        SEGMENT,
        number("best_age", "The interval that comes nearest to the goals.", USAGE),
        whole("order_quantity", "The size of one order."),
        number("yearly_demand", "Replacements in a year."),
        number("yearly_spend", "The cost of their parts.", MONEY),
        number("inventory_cost", "The yearly cost of ordering and holding.", MONEY),
        number("budget", "The part's share of stock.budget.", MONEY, null="without a budget"),
        flag("within_budget", "Whether the spend keeps to that share."),
    ],
    key=_MODEL,
    detailed=True,
)
JOINT_PLANS = Result(
    "joint_plans",
    "Replacement and stock planned together, from no opening stock.",
    [
        PART_CODE,
        SEGMENT,
        text("scope", "The whole fleet, or three typical vehicles.", values="fleet sample"),
        text("method", "The exact programme ('optimal') or a heuristic."),
        whole("machines", "The parts in use that are planned."),
        whole("periods", "The number of periods in the horizon."),
        number("period_days", "The length of a period.", DAYS),
        whole("replace_now", "Parts to replace in the first period."),
        whole("order_now", "Parts to order in the first period."),
        number("expected_cost", "The method's expected cost over the horizon.", MONEY),
        number("lower_bound", "A cost that no plan can beat.", MONEY),
    ],
    key=(*_MODEL, "scope", "method"),
    detailed=True,
)
SCENARIOS = Result(
    "scenarios",
    "Fixed service periods, at whose cheapest multiple each part is replaced, by cost ratio.",
    [
        _RATIO.or_null("where each part has its own built failure cost"),
        _DECIDING,
        number("period", "The use between services.", USAGE, null="for running all to failure"),
        number("cost_rate", "The cost of all modelled parts, over the fleet's use.", COST_RATE),
        number("saving", "The saving against running all to failure.", SHARE),
        number("yearly_saving", "That saving in a year.", MONEY, null="if no part has a price"),
        number("yearly_arrivals", "Visits in a year if every vehicle came at every period."),
        number("yearly_visits_due", "Those of the visits at which some part is due."),
        flag("efficient", "Whether no other period is as cheap with fewer visits."),
        flag("within_capacity", "Whether the workshop can take the visits that are due."),
        flag("recommended", "Whether it is the cheapest period that the workshop can take."),
    ],
    key=("ratio", "period"),
)

TABLES = (
    POLICIES,
    COST_CURVES,
    METHOD_COMPARISON,
    INTERVAL_CHOICES,
    INTERVAL_CRITERIA,
    INTERVAL_SCENARIOS,
    ORDER_CHOICES,
    JOINT_PLANS,
    SCENARIOS,
)
