"""What cleaning removed, repaired and measured."""

from transforms.warehouse.tables.declaration import (
    DAYS,
    FILE,
    MONEY,
    PART_CODE,
    PART_NAME,
    POSITION,
    USAGE,
    VEHICLE_ID,
    VEHICLE_TYPE,
    Result,
    count,
    day,
    flag,
    number,
    text,
    whole,
)
from transforms.warehouse.tables.received import INPUT, LINE

_COUNTED = {"lines": "lines", "orders": "work orders", "vehicles": "vehicles", "parts": "parts"}

FUNNEL = Result(
    "funnel",
    "What each cleaning rule removed, and what was left after it.",
    [
        whole("step", "The rule's place in the order; step 0 is everything loaded."),
        text(
            "rule",
            "The cleaning rule.",
            values="loaded outside_period no_part returns cheap_parts companions comebacks",
        ),
        *(count(name, f"The {what} left after the rule.") for name, what in _COUNTED.items()),
        *(
            count(f"{name}_removed", f"The {what} that the rule removed.")
            for name, what in _COUNTED.items()
        ),
    ],
    key=("step",),
)
ODOMETER_OUTLIERS = Result(
    "odometer_outliers",
    "Meter readings that the vehicle's other readings contradict.",
    [
        VEHICLE_ID,
        INPUT["date_in"],
        number("reading", "The reading as exported.", USAGE),
        number("repaired", "The estimate that the analyses use instead.", USAGE),
        text(
            "cause",
            "What seems to have gone wrong.",
            values="extra_digit missing_digit backwards impossible_distance "
            "meter_swap copied_forward",
        ),
        FILE.or_null("for a line that came from no file"),
        LINE.or_null("for a line that came from no file"),
    ],
    key=("vehicle_id", "date_in", "reading"),
    detailed=True,
)
PARTS = Result(
    "parts",
    "Every part that survived cleaning.",
    [
        PART_CODE,
        PART_NAME,
        INPUT["part_group"],
        number(
            "unit_price",
            "The recent price, or that in cleaning.prices.",
            MONEY,
            null="if none is known",
        ),
        number("quantity", "How many of the part a usual replacement takes."),
        count("replacements", "The part's lines in the period."),
        *(
            number(
                f"{kind}_days",
                f"The mean stay of its {kind} orders: their downtime, or else from in to out.",
                DAYS,
                null="if none has a date out or a downtime",
            )
            for kind in ("failure", "preventive")
        ),
    ],
    key=("part_code",),
)
LIFETIMES = Result(
    "lifetimes",
    "The critical parts' lives in every place that may hold them. Where a vehicle has several "
    "of a part and no position, a row is the use between two replacements of any of them.",
    [
        PART_CODE,
        VEHICLE_ID,
        VEHICLE_TYPE,
        POSITION,
        text("start", "How the life began.", values="replacement new_vehicle original unknown"),
        text(
            "ending",
            "How the life ended. Every ending but failure is a suspension.",
            values="failure preventive accident running retired silent unwatched",
        ),
        day("start_date", "When the part was fitted.", null="if that is unknown"),
        day("end_date", "When the life ended, or was last watched."),
        number(
            "life",
            "The part's age then; with an unknown start, its use since the records began.",
            USAGE,
        ),
        number(
            "credited_life",
            "The life that is fitted: less, if the vehicle may have left unannounced.",
            USAGE,
        ),
        number("entry", "How much of that life had passed when watching began.", USAGE),
        number(
            "vehicle_usage",
            "The vehicle's use when its records began.",
            USAGE,
            null="unless the start is unknown and that use is known",
        ),
        flag("repaired", "Whether a reading at either end was repaired or estimated."),
        number(
            "last_working",
            "The part's age at the inspection before the one that found it failed.",
            USAGE,
            null="for any other ending",
        ),
        flag(
            "fitted",
            "False for a row that only the plans use: a part in use, where the exports "
            "have gaps, or a first life whose variant is not known.",
        ),
        number(
            "trusted_life",
            "The part's age when its vehicle began to take work elsewhere. The fit ends there.",
            USAGE,
            null="unless the vehicle strays",
        ),
    ],
    key=("part_code", "vehicle_id", "position", "end_date", "ending"),
    detailed=True,
)

TABLES = (FUNNEL, ODOMETER_OUTLIERS, PARTS, LIFETIMES)
