"""Each month's headlines against their usual range, and the recalls."""

from transforms.warehouse.tables.declaration import (
    MONEY,
    PART_CODE,
    PART_NAME,
    Result,
    count,
    day,
    number,
    text,
)

_UNJUDGED = "if the month is incomplete, or it is too early"
_UNSPLIT = f"{_UNJUDGED}, and for vehicles, daily_use and price_index"
_NO_GROUP = "if none moved the same way"
_PIECES = {
    "vehicles": "The piece of value less usual that a sudden change in the fleet's size brought. "
    "The eight pieces add up to that difference.",
    "use": "The piece from the vehicles' use in a day.",
    "prices": "The piece from prices, beyond their usual rise.",
    "recall": "The work of recalls.",
    "part": "The piece from the one part that moved furthest, beyond the others.",
    "dealer": "The same for a dealer.",
    "planned_work": "The same for planned work, against repairs.",
    "rest": "All else, chance included.",
}

HEADLINES = Result(
    "headlines",
    "The headlines of the last 25 months, each against the range that the months before it led to, "
    "and what moved it. One whose columns are absent has no rows.",
    [
        text(
            "measure",
            "Roadside calls and days off the road are the scorecard's. Cost is all the bills, in "
            "the month's own money. The last three move the others: the mean number of vehicles, a "
            "vehicle's use in a day, and mart.price_index.",
            values="roadside_calls failures days_off_road cost vehicles daily_use price_index",
        ),
        day("month", "The month's first day."),
        number("value", "The measure in that month."),
        number("usual", "What the earlier months led one to expect.", null=_UNJUDGED),
        number("usual_low", "The lower limit of the usual range.", null=_UNJUDGED),
        number("usual_high", "The upper limit.", null=_UNJUDGED),
        text(
            "standing",
            "Where the value lies. It is too early until six whole months have come before, and a "
            "month is incomplete if an export is late, in doubt, or does not cover it.",
            values="usual above below too_early incomplete",
        ),
        text(
            "cause",
            "What took it out of its range; rest if no one thing did.",
            null="unless it is above or below",
            values=" ".join(_PIECES),
        ),
        *(number(f"from_{name}", meaning, null=_UNSPLIT) for name, meaning in _PIECES.items()),
        text("part_code", "The part of from_part.", null=_NO_GROUP),
        PART_NAME.or_null(_NO_GROUP),
        text("dealer", "The dealer of from_dealer.", null=_NO_GROUP),
    ],
    key=("measure", "month"),
)
RECALLS = Result(
    "recalls",
    "Each recall of a part in the records. Its work is no failure, and is in no forecast.",
    [
        PART_CODE.or_null("for work that names no part"),
        PART_NAME.or_null("for work that names no part"),
        day("first_day", "The date of its first order."),
        day("last_day", "The date of its latest."),
        count("vehicles", "The vehicles that have had the work."),
        number("spend", "What its own lines cost, in each month's own money.", MONEY),
        text(
            "basis",
            "What shows it: recalls under [parts], the export's words, or the pattern of lines "
            "that are booked as repairs.",
            values="setting export pattern",
        ),
    ],
)

TABLES = (HEADLINES, RECALLS)
