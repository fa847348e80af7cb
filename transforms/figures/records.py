"""The records that the checks read. Names are held as hashes, so that millions of lines fit."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any, Self

import polars as pl

from transforms.cleaning.events import ITEMISED, ORDER_SUMS, QUANTITY, order_key
from transforms.cleaning.off_road import STAY_COLUMNS, STAY_DAYS, keeps_hours
from transforms.intake.file_dates import stock_dates
from transforms.warehouse.database import Connection
from transforms.warehouse.tables.figures import Scope

# What tells a line from the others with its number, which are on a workbook's other sheets.
_LINE = """
(file_id::BIGINT << 32) + line AS "row", hash(vehicle_id) AS vehicle, date_in,
if(work_order IS NULL, NULL, hash(work_order)) AS work_order,
if(coalesce(part_code, part_name) IS NULL, NULL, hash(coalesce(part_code, part_name))) AS part
"""
_LINES = f"""
SELECT {_LINE}, file_id, date_out, quantity, unit_price, source = 'roadside' AS is_roadside,
    line_type::ENUM ('part', 'labour', 'towing', 'other') AS line_type, odometer, {{more}}
FROM {{lines}}
"""
# Each is loaded only if some line has it, and is null otherwise.
_IF_ANY = {
    **{name: name for name in ("order_total", "labour_total", "downtime_hours", "engine_hours")},
    **{name: name for name in ("in_service_date", "vehicle_age")},
    "description": "if(description IS NULL, NULL, hash(lower(description)))",
    "payer": "payer != 'customer'",
}
_STOCK = """
SELECT id AS "row", file_id, stands, part_code AS code, hash(part_code) AS part, depot,
    on_hand, on_order, lead_time_days, pack_size
FROM stock_rows
"""
_REGISTER = """
SELECT id AS "row", file_id, vehicle_id, hash(vehicle_id) AS vehicle, in_service_date, retired_date
FROM register_rows WHERE stands
"""
_LABELS_OF_LINES = f"""
SELECT {_LINE}, source, file, line, vehicle_id, work_order AS number,
    coalesce(part_code, part_name) AS code, part_name
FROM {{lines}} WHERE (file_id::BIGINT << 32) + line IN (FROM wanted_rows)
"""
# `written` is the name in the file, which is the one that a correction sees.
_LABELS_OF_LISTS = """
SELECT (file_id::BIGINT << 32) + rows."row" AS "row", source, file, line,
    coalesce(part_code, vehicle_id) AS written
FROM raw.rows JOIN raw.files USING (file_id)
WHERE (file_id::BIGINT << 32) + rows."row" IN (FROM wanted_rows)
"""
IS_PART = (pl.col("line_type") == "part").fill_null(False)
AMOUNT = pl.col("unit_price") * QUANTITY


@dataclass(frozen=True)
class Records:
    """Each frame has an `id` for its rows, and a `row` that sorts them as they were received."""

    lines: pl.DataFrame
    stock: pl.DataFrame
    """The rows of every stock file, the oldest file first."""
    register: pl.DataFrame
    last_day: date

    @classmethod
    def load(cls, connection: Connection, lines: str, last_day: date) -> Self:
        """`lines` is SQL for the work-order lines. It needs the views of `accept_rows`."""
        counts = ", ".join(f"count({name})" for name in _IF_ANY)
        filled = connection.sql(f"SELECT {counts} FROM core.work_order_lines").fetchall()[0]
        has = dict(zip(_IF_ANY, filled, strict=True))
        more = [f"{value} AS {name}" for name, value in _IF_ANY.items() if has[name]]
        more += ["job_type"] * bool(has["downtime_hours"])
        loaded = connection.sql(_LINES.format(lines=lines, more=", ".join(more))).pl()
        stock = connection.sql(_STOCK).pl()
        if stock["file_id"].n_unique() > 1:
            dates = stock_dates(connection, last_day)
            stock = stock.join(dates, "file_id").sort("stock_date", "row")
        register = connection.sql(_REGISTER).pl()
        loaded, stock, register = (
            frame.with_row_index("id") for frame in (_with_orders(loaded), stock, register)
        )
        return cls(loaded, stock, register, last_day)

    def of(self, scope: Scope) -> pl.DataFrame:
        return {"lines": self.lines, "stock": self.stock, "register": self.register}[scope]

    def with_rows(self, scope: Scope, rows: pl.DataFrame) -> Self:
        changed: dict[str, Any] = {scope: rows}
        return replace(self, **changed)

    @cached_property
    def counts_hours(self) -> bool:
        """Whether a stay is the order's `downtime_hours`, where it has them."""
        return "downtime_hours" in self.lines and keeps_hours(self.lines)

    @cached_property
    def orders(self) -> pl.DataFrame:
        """Each order's sums and `stay`. Like orders share a `job`: the dearest part or the text."""
        lines = self.lines if self.counts_hours else self.lines.drop("downtime_hours", strict=False)
        kinds = {"order_total": pl.Float64, "labour_total": pl.Float64, "payer": pl.Boolean}
        kinds["description"] = pl.UInt64
        absent = {name: pl.lit(None, kind) for name, kind in kinds.items() if name not in lines}
        amount, worth = pl.col("amount"), pl.col("worth")
        return (
            lines.lazy()
            .with_columns(**absent, amount=AMOUNT)
            .with_columns(worth=pl.when(IS_PART).then(amount.abs().fill_null(0)))
            .group_by("order")
            .agg(
                pl.first("vehicle"),
                pl.min("day", "date_in", "row"),
                pl.max(STAY_COLUMNS, "is_roadside", "description"),
                *ORDER_SUMS,
                largest_total=pl.max("order_total"),
                main_part=pl.col("part").filter(worth == worth.max()).min(),
                of_parts=(amount * IS_PART).sum(),
                is_priced=(worth.min() > 0).fill_null(False),
                is_covered=pl.col("payer").any(),
            )
            .with_columns(
                job=pl.coalesce("main_part", "description"),
                stay=STAY_DAYS,
                itemised=ITEMISED,
            )
            .collect()
        )


def _with_orders(lines: pl.DataFrame) -> pl.DataFrame:
    # No line has been read from a job's text yet, which is all that `order_key` asks of its code.
    lines = lines.with_columns(
        day=pl.col("date_in").cast(pl.Int32), part_code=pl.lit(None, pl.String)
    )
    return lines.with_columns(order=order_key(lines)).drop("part_code")


def with_labels(
    connection: Connection, lines: str, scope: Scope, rows: pl.DataFrame
) -> pl.DataFrame:
    """These rows of the records, with their file, line and names."""
    query, key = _LABELS_OF_LISTS, ["row"]
    if scope == "lines":
        query = _LABELS_OF_LINES.format(lines=lines)
        key += ["vehicle", "date_in", "work_order", "part"]
    connection.register("wanted_rows", rows.select("row").to_arrow())
    labels = connection.sql(query).pl().unique(key)
    connection.unregister("wanted_rows")
    return rows.join(labels, key, nulls_equal=True)
