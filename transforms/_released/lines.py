"""Expressions on work-order lines that need no cleaning first."""

import polars as pl

# Without order numbers, a vehicle's lines of one day are one order.
ORDER = pl.struct(
    "vehicle_id", "work_order", pl.when(pl.col("work_order").is_null()).then("date_in")
).hash()
