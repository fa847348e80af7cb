"""The ranking of the parts, and the critical list."""

from transforms.warehouse.tables.declaration import (
    DAYS,
    MONEY,
    PART_CODE,
    PART_NAME,
    SHARE,
    USAGE,
    Result,
    flag,
    number,
    text,
    whole,
)

_SURVEY = text("survey", "The survey's place in ranking.surveys, from 1.")
_GROUP = text("group_name", "The part's group, or its code if it has none.")
_UNRANKED = "for a pinned part with no orders to rank by"
_CRITERIA = [
    whole("vehicles_served", "Vehicles that needed the group in 12 months.", null=_UNRANKED),
    number(
        "wait_days",
        "The mean stay of those orders: their downtime, or else from in to out.",
        DAYS,
        null="if none has a date out or a downtime",
    ),
    number("mean_price", "The mean unit price on those orders.", MONEY, null="if none has one"),
]

SURVEYS = Result(
    "surveys",
    "The weights that each expert's pairwise judgements give, by AHP.",
    [
        _SURVEY,
        number("weight_vehicles", "The weight of the number of vehicles served.", SHARE),
        number("weight_wait", "The weight of the mean wait.", SHARE),
        number("weight_price", "The weight of the mean price.", SHARE),
        number("consistency_ratio", "Saaty's ratio; above 0.1 the judgements disagree."),
    ],
    key=("survey",),
)
SURVEY_RANKINGS = Result(
    "survey_rankings",
    "The TOPSIS ranking of every group of parts, once for each survey.",
    [
        _SURVEY,
        _GROUP,
        whole("rank", "The group's place under this survey; 1 is the most critical."),
        *_CRITERIA,
        number("closeness", "TOPSIS's closeness to the most critical case.", SHARE),
        flag("in_top", "Whether the rank is within ranking.top."),
    ],
    key=("survey", "group_name"),
)
CRITICAL_PARTS = Result(
    "critical_parts",
    "The critical list, one row for each variant. A group's variants share its rank and criteria.",
    [
        PART_CODE,
        PART_NAME,
        whole("rank", "The group's place on the list; 1 is the most critical."),
        _GROUP,
        *_CRITERIA,
        number("closeness", "The mean closeness over the surveys.", SHARE, null=_UNRANKED),
        flag("pinned", "Whether ranking.pin names the part."),
        number(
            "firmness",
            "How often it stays on the list when the weights are disturbed.",
            SHARE,
            null=_UNRANKED,
        ),
        flag("long_wait", "Whether vehicles wait 14 days or more for it."),
        text(
            "kept_for",
            "Why it is listed although it is neither ranked high enough nor pinned.",
            null="if it is either",
            values="early_warning late_export replaced_early decision",
        ),
    ],
    key=("part_code",),
)
SCREENED_PARTS = Result(
    "screened_parts",
    "The parts off the critical list for which one quick Weibull fit promises the largest savings.",
    [
        PART_CODE,
        PART_NAME,
        number("yearly_failures", "Its failures in the last 12 months."),
        number("shape", "The Weibull shape; above 1 is wear."),
        number("mean_life", "Its mean life.", USAGE),
        number("replace_at", "The cheapest age at which to replace it.", USAGE),
        number("yearly_saving", "What that would save in the long run, with free visits.", MONEY),
    ],
    key=("part_code",),
)

TABLES = (SURVEYS, SURVEY_RANKINGS, CRITICAL_PARTS, SCREENED_PARTS)
