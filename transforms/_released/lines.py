"""Expressions on work-order lines that need no cleaning first."""

import polars as pl

# Without order numbers, a vehicle's lines of one day are one order.
ORDER = pl.struct(
    "vehicle_id", "work_order", pl.when(pl.col("work_order").is_null()).then("date_in")
).hash()
# SQL for work-order lines, as `lines`, each with the `usual_price` for one that is in doubt.
WITH_USUAL_PRICES = (
    "LEFT JOIN (SELECT part, vehicle_id AS on_vehicle, date_in AS on_day, unit_price AS doubted, "
    "usual_price FROM core.doubted_prices) ON part = coalesce(lines.part_code, lines.part_name) "
    "AND on_vehicle = lines.vehicle_id AND on_day = lines.date_in AND doubted = lines.unit_price"
)
