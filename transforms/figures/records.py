"""The records that the checks read. Names are held as hashes, so that millions of lines fit."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Self

import polars as pl

from transforms.cleaning.events import ITEMISED, ORDER_SUMS, QUANTITY, order_key
from transforms.cleaning.off_road import STAY_COLUMNS, STAY_DAYS, keeps_hours
from transforms.intake.file_dates import stock_dates
from transforms.warehouse.database import Connection
from transforms.warehouse.tables.figures import Scope

_LINE_ID = "hash(file_id, line, date_in, vehicle_id, work_order, part_code, part_name)"
_LINES = f"""
SELECT {_LINE_ID} AS id, (file_id::BIGINT << 32) + coalesce(line, 0) AS "row", file_id,
    hash(vehicle_id) AS vehicle, if(work_order IS NULL, NULL, hash(work_order)) AS work_order,
    hash(coalesce(part_code, part_name)) AS part, date_in, date_out, quantity, unit_price,
    line_type::ENUM ('part', 'labour', 'towing', 'other') AS line_type,
    source = 'roadside' AS is_roadside, odometer, {{more}}
FROM {{lines}}
"""
# Each is loaded only if some line has it, and is null otherwise.
_IF_ANY = {
    **{name: name for name in ("order_total", "labour_total", "downtime_hours", "engine_hours")},
    **{name: name for name in ("in_service_date", "vehicle_age")},
    "description": "if(description IS NULL, NULL, hash(lower(description)))",
    "payer": "payer != 'customer'",
}
_LABELS_OF_LINES = f"""
SELECT {_LINE_ID} AS id, source, file, line, vehicle_id, work_order AS number,
    coalesce(part_code, part_name) AS code, part_name
FROM {{lines}} WHERE {_LINE_ID} IN (FROM wanted_lines)
"""
# `written` is the name in the file, which is the one that a correction sees.
_LISTED = """
SELECT id, id AS "row", listed.file_id, stands, source, file, line, {columns},
    rows.{key} AS written
FROM {view} AS listed JOIN raw.files USING (file_id)
JOIN (
    SELECT (file_id::BIGINT << 32) + "row" AS id, line, {key} FROM raw.rows
    WHERE file_id IN (SELECT file_id FROM raw.files WHERE source = '{source}')
) AS rows USING (id)
"""
_STOCK = _LISTED.format(
    view="stock_rows",
    source="stock",
    key="part_code",
    columns="listed.part_code AS code, hash(listed.part_code) AS part, depot, "
    "on_hand, on_order, lead_time_days, pack_size",
)
_REGISTER = _LISTED.format(
    view="register_rows",
    source="vehicles",
    key="vehicle_id",
    columns="listed.vehicle_id, hash(listed.vehicle_id) AS vehicle, in_service_date, retired_date",
)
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
        register = connection.sql(f"{_REGISTER} WHERE stands").pl()
        return cls(_with_orders(loaded), stock, register, last_day)

    def of(self, scope: Scope) -> pl.DataFrame:
        return {"lines": self.lines, "stock": self.stock, "register": self.register}[scope]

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
        part, amount = pl.when(IS_PART).then("part"), pl.col("amount")
        return (
            lines.lazy()
            .with_columns(**absent, amount=AMOUNT)
            .sort(IS_PART, amount.abs().fill_null(0), "part", descending=True)
            .group_by("order")
            .agg(
                pl.first("vehicle"),
                pl.min("day", "date_in", "row"),
                pl.max(STAY_COLUMNS, "is_roadside", "description"),
                *ORDER_SUMS,
                largest_total=pl.max("order_total"),
                main_part=part.first(),
                of_parts=(amount * IS_PART).sum(),
                unpriced=(IS_PART & (amount.fill_null(0) == 0)).sum(),
                is_covered=pl.col("payer").any(),
            )
            .with_columns(
                job=pl.coalesce("main_part", "description"),
                stay=STAY_DAYS,
                itemised=ITEMISED,
                is_priced=pl.col("main_part").is_not_null() & (pl.col("unpriced") == 0),
            )
            .collect()
        )


def _with_orders(lines: pl.DataFrame) -> pl.DataFrame:
    # No line has been read from a job's text yet, which is all that `order_key` asks of its code.
    lines = lines.with_columns(
        day=pl.col("date_in").cast(pl.Int32), part_code=pl.lit(None, pl.String)
    )
    return lines.with_columns(order=order_key(lines)).drop("part_code")


def labels_of_lines(connection: Connection, lines: str, ids: pl.Series) -> pl.DataFrame:
    """The file, line and names of the lines with these ids."""
    connection.register("wanted_lines", ids.to_frame().to_arrow())
    labels = connection.sql(_LABELS_OF_LINES.format(lines=lines)).pl()
    connection.unregister("wanted_lines")
    return labels.unique("id")
