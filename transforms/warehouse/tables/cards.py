"""What the vehicles' cards show beside the work lists."""

from transforms.warehouse.tables.declaration import (
    USAGE,
    VEHICLE_ID,
    VEHICLE_TYPE,
    Result,
    flag,
    number,
    text,
)
from transforms.warehouse.tables.received import INPUT

VEHICLES_TODAY = Result(
    "vehicles_today",
    "Every vehicle that is not retired, as its card shows it.",
    [
        VEHICLE_ID,
        INPUT["plate"].or_null("unless an export has it beside another name"),
        VEHICLE_TYPE,
        number(
            "reading", "What its meter is expected to show.", USAGE, null="if it was never read"
        ),
        flag("planned_for", "False if it has stayed away so long that the plans leave it out."),
    ],
    key=("vehicle_id",),
    detailed=True,
)
LAST_JOBS = Result(
    "last_jobs",
    "The last five visits of each of those vehicles.",
    [
        VEHICLE_ID,
        INPUT["date_in"],
        text("kind", "Why it came.", values="roadside failure accident preventive"),
        number("reading", "Its meter then, as exported.", USAGE, null="if it was not read"),
        text("parts", "The names of the visit's dearest parts.", null="if it names none"),
    ],
    key=("vehicle_id", "date_in"),
    detailed=True,
)


TABLES = (VEHICLES_TODAY, LAST_JOBS)
