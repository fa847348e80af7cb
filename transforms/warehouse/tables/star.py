"""The star schema for BI tools: three dimensions, with the work-order lines as facts."""

from transforms.reading.statuses import TOOK_PLACE
from transforms.warehouse.tables.declaration import (
    FILE,
    MONEY,
    PART_CODE,
    PART_NAME,
    VEHICLE_ID,
    VEHICLE_TYPE,
    Table,
    count,
    day,
    flag,
    number,
    text,
    whole,
)
from transforms.warehouse.tables.figures import stand_in
from transforms.warehouse.tables.received import (
    ADDED_COLUMNS,
    INPUT,
    LINE,
    SOURCE,
)

_NEVER_CAME = "if it has no work order"
_PRICE, _WITH_PRICES = stand_in("lines", "lines", "unit_price")
_QUANTITY, _WITH_QUANTITIES = stand_in("lines", "lines", "quantity")

VEHICLES = Table(
    "mart.dim_vehicles",
    "Every vehicle in the register or on a work order.",
    [
        VEHICLE_ID,
        VEHICLE_TYPE,
        INPUT["in_service_date"],
        INPUT["retired_date"],
        flag("registered", "Whether the fleet register lists it."),
        day("first_visit", "The date of its first work order.", null=_NEVER_CAME),
        day("last_visit", "The date of its latest work order.", null=_NEVER_CAME),
    ],
    key=("vehicle_id",),
    enforced=True,
)
PARTS = Table(
    "mart.dim_parts",
    "Every part on a work order, cheap ones too. The results join it on part_code.",
    [PART_CODE, PART_NAME, INPUT["part_group"]],
    key=("part_code",),
    enforced=True,
)
CALENDAR = Table(
    "mart.dim_calendar",
    "Every day of the years that have work orders, and of the next year, which the plans cover.",
    [
        day("date", "The day."),
        whole("year", "Its year."),
        whole("quarter", "Its quarter, from 1 to 4."),
        day("month", "The first day of its month."),
        whole("month_of_year", "Its month, from 1 to 12."),
        day("week", "The Monday of its week."),
        whole("day_of_week", "From 1 for Monday to 7 for Sunday."),
    ],
    key=("date",),
    enforced=True,
)
PART_NAMES = Table(
    "core.part_names",
    "The part that a line is about if it has only a name.",
    [text("part_name", "The name on the line."), PART_CODE],
    key=("part_name",),
)
FACTS = Table(
    "mart.fact_work_order_lines",
    "One row for each work-order line that stands today, before any cleaning.",
    [
        day("date", "When the vehicle came in. It joins mart.dim_calendar."),
        text("vehicle_id", "The vehicle. It joins mart.dim_vehicles."),
        text("part_code", "The part. It joins mart.dim_parts.", null="for a line with no part"),
        SOURCE,
        *(INPUT[name] for name in ("work_order", "job_type", "position", "date_out")),
        count(
            "days_in_workshop",
            "Days from in to out, or else downtime_hours in whole days. Every line of an order "
            "repeats it.",
            null="with neither a date out nor downtime_hours",
        ),
        *(
            INPUT[name]
            for name in ("odometer", "engine_hours", "fuel_litres", "quantity", "unit_price")
        ),
        number(
            "spend",
            "The price times the quantity, or times 1 without one. For either that is in "
            "mart.questioned_figures, what stands in its place is taken.",
            MONEY,
            null="without a price, or if the order is scheduled or cancelled",
        ),
        FILE,
        LINE,
        *ADDED_COLUMNS,
    ],
    query=f"""
    SELECT date_in AS date, vehicle_id,
        CASE WHEN coalesce(line_type, 'part') = 'part'
            THEN coalesce(lines.part_code, named.part_code) END AS part_code,
        source, work_order, job_type, position, date_out,
        coalesce(date_out - date_in, round(downtime_hours / 24)::BIGINT) AS days_in_workshop,
        odometer, engine_hours, fuel_litres, quantity, unit_price,
        CASE WHEN {TOOK_PLACE} THEN {_PRICE} * coalesce({_QUANTITY}, 1) END AS spend,
        file, line,
        {", ".join(column.name for column in ADDED_COLUMNS)}
    FROM core.work_order_lines AS lines LEFT JOIN core.part_names AS named USING (part_name)
    {_WITH_PRICES} {_WITH_QUANTITIES}
    """,
)

TABLES = (VEHICLES, PARTS, CALENDAR, PART_NAMES, FACTS)
