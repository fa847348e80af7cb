"""How vehicles, parts and customers differ: factors, suppliers, and work that is done elsewhere."""

from transforms.warehouse.tables.declaration import (
    COST_RATE,
    DAYS,
    MONEY,
    PART_CODE,
    PART_NAME,
    SEGMENT,
    SHARE,
    USAGE,
    VEHICLE_ID,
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
_SERVICES = [
    whole("services_expected", "The routine services that fell due, by the meter or the calendar."),
    whole("services_seen", "Those of them that the exports show."),
]
_DEALER = text("dealer", "The dealer that looks after it.", null="if none is named")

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
RETENTION = Result(
    "retention",
    "Each vehicle's routine services over the period. It is empty where the exports show none.",
    [
        VEHICLE_ID,
        *_SERVICES,
        number(
            "share_elsewhere", "The estimated share of its visits that go elsewhere today.", SHARE
        ),
        day("trusted_to", "The day from which its lives are not fitted.", null="unless it strays"),
    ],
    key=("vehicle_id",),
    detailed=True,
)
SERVICES_KEPT = Result(
    "services_kept",
    "The routine services of the last 12 months: in all, by the vehicle's age, and by dealer. "
    "One that is so recent that it could still be made up counts neither way.",
    [
        text("grouped_by", "What the row is about.", values="fleet age dealer"),
        text("name", "The age in whole years, of which the last is that or more; or the dealer."),
        *_SERVICES,
        number("kept_share", "The one over the other.", SHARE),
    ],
    key=("grouped_by", "name"),
)
STRAYING_CUSTOMERS = Result(
    "straying_customers",
    "The customers who used to keep their services, and in the last 12 months clearly have not.",
    [
        text("customer", "The customer."),
        _DEALER,
        whole("vehicles", "Its vehicles that had a service due in that time."),
        *_SERVICES,
        number("kept_share_before", "The share that it kept in the time before.", SHARE),
    ],
    key=("customer",),
)

TABLES = (
    *(LIFE_FACTORS, LEVEL_INTERVALS, PART_CHOICES, SCREENED_PARTS),
    *(RETENTION, SERVICES_KEPT, STRAYING_CUSTOMERS),
)
