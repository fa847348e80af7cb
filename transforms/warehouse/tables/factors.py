"""The factors that go with a part's life, and the choice between its suppliers or variants."""

from transforms.warehouse.tables.declaration import (
    COST_RATE,
    DAYS,
    MONEY,
    PART_CODE,
    SEGMENT,
    USAGE,
    Result,
    day,
    flag,
    number,
    ranged,
    text,
    whole,
)

_FACTOR = [
    text(
        "factor",
        "vehicle_type, daily_use, engine_hours, fuel or distance for each unit of use, customer, "
        "dealer, supplier, fitted_on, own_record, other_repairs, or a header of the register.",
    ),
    text("level", "The class, the measure's value, or the side of the date."),
]

LIFE_FACTORS = Result(
    "life_factors",
    "What each critical part's life goes with: only the factors in use. They are associations, "
    "and need not be causes.",
    [
        PART_CODE,
        *_FACTOR,
        *ranged(
            number(
                "life_ratio",
                "The life at this level, other things equal, over that of a part fitted today "
                "across the fleet.",
            )
        ),
        text("kind", "What the levels are.", values="class measure date record"),
        number("value", "The level as a number.", null="unless it is of a measure"),
        day("changed_on", "The first day of the newer parts.", null="unless it is of a date"),
        whole("failures", "The failures at this level.", null="for a measure or a record"),
    ],
    key=("part_code", "factor", "level"),
)
LEVEL_INTERVALS = Result(
    "level_intervals",
    "A round interval for each level of the factor that most moves a part's advised age. The "
    "lists go by each vehicle's own.",
    [
        PART_CODE,
        SEGMENT,
        *_FACTOR,
        number("replace_at", "The advised age at this level.", USAGE),
        number("replace_after_days", "The same in time.", DAYS, null="unless by daily_use"),
    ],
    key=("part_code", "segment", "factor", "level"),
)
PART_CHOICES = Result(
    "part_choices",
    "The suppliers or variants that serve one place, each at its own price, life and best age.",
    [
        PART_CODE,
        text("kind", "What there is a choice of.", values="supplier variant"),
        text("choice", "The supplier, or the variant's code."),
        number("unit_price", "Its recent price.", MONEY),
        number("mean_life", "Its mean life.", USAGE),
        number("cost_rate", "What it costs in the long run, failures included.", COST_RATE),
        flag("lives_differ", "False where no difference in life is shown, so price alone decides."),
        flag("cheapest", "Whether it is the cheapest, beyond the doubt about the lives."),
    ],
    key=("part_code", "kind", "choice"),
)

TABLES = (LIFE_FACTORS, LEVEL_INTERVALS, PART_CHOICES)
