"""How many of their routine services the customers still bring to our dealers."""

from transforms.warehouse.tables.declaration import (
    SHARE,
    VEHICLE_ID,
    Result,
    day,
    number,
    text,
    whole,
)

_SERVICES = [
    whole("services_expected", "The routine services that fell due, by the meter or the calendar."),
    whole("services_seen", "Those of them that the exports show."),
]
_DEALER = text("dealer", "The dealer that looks after it.", null="if none is named")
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


TABLES = (RETENTION, SERVICES_KEPT, STRAYING_CUSTOMERS)
