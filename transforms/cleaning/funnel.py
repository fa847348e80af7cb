"""How much each cleaning rule removed."""

import polars as pl

_COUNTS = ("lines", "orders", "vehicles", "parts")
# Without order numbers, a vehicle's lines of one day are one order.
ORDER = pl.struct(
    "vehicle_id", "work_order", pl.when(pl.col("work_order").is_null()).then("date_in")
).hash()


def funnel(stages: dict[str, pl.DataFrame]) -> pl.DataFrame:
    """The rows of mart.funnel, from the lines left after each rule."""
    left = pl.concat(
        lines.select(
            rule=pl.lit(rule),
            lines=pl.len(),
            orders=ORDER.n_unique(),
            vehicles=pl.col("vehicle_id").n_unique(),
            parts=pl.col("part_code").drop_nulls().n_unique(),
        )
        for rule, lines in stages.items()
    ).with_columns(pl.col(_COUNTS).cast(pl.Int64))
    removed = (-pl.col(_COUNTS).diff()).fill_null(0).name.suffix("_removed")
    return left.with_columns(removed).with_row_index("step")
