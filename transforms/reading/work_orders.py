"""Giving each part line its order's values, where the export writes those only once."""

from collections.abc import Sequence

import polars as pl

from transforms.reading.columns import OF_AN_ORDER
from transforms.reading.formats.sheet import MERGED

_HAS_PART = ("part_code", "part_name")


def fill_merged(cells: pl.DataFrame) -> pl.DataFrame:
    """A merged cell holds for all its rows. A merged sum or count belongs to none but the first."""
    texts = [
        name for name in cells.select(pl.col(pl.String)).columns if name not in ("raw", "sheet")
    ]
    filled = []
    for name in (name for name in texts if (cells[name] == MERGED).any()):
        merged = pl.col(name).eq_missing(MERGED)
        top = pl.when(~merged).then(pl.row_index()).forward_fill()
        value = pl.col(name).gather(top) if name not in ("line_total", "quantity") else None
        filled.append(pl.when(merged).then(value).otherwise(name).alias(name))
    return cells.with_columns(filled)


def fill_child_rows(cells: pl.DataFrame, also: Sequence[str] = ()) -> pl.DataFrame:
    """Lines with a part, but neither vehicle nor date, take the values of the order above them.

    In an export that usually repeats its orders' values, such a line is a mistake, and stays so.
    `also` are other columns to fill.
    """
    if not {"vehicle_id", "date_in"} <= {*cells.columns} or not cells["date_in"].null_count():
        return cells
    vehicle, day = pl.col("vehicle_id"), pl.col("date_in")
    has_part = pl.any_horizontal(False, *(pl.col(n).is_not_null() for n in _HAS_PART if n in cells))
    child = vehicle.is_null() & day.is_null() & has_part & ~pl.col("misshapen")
    parent = pl.when(~child).then(pl.row_index()).forward_fill()
    sound = child & ~pl.col("misshapen").gather(parent)
    repeats = (vehicle == vehicle.shift()) & (day == day.shift())
    if "work_order" in cells:
        order = pl.col("work_order")
        sound &= order.is_null() | (order == order.gather(parent))
        repeats &= order.eq_missing(order.shift())
    if cells.select(child.sum() <= repeats.sum()).item():
        return cells
    return cells.with_columns(
        pl.when(sound)
        .then(pl.coalesce(name, pl.col(name).gather(parent)))
        .otherwise(name)
        .alias(name)
        for name in (*OF_AN_ORDER, "currency", "meter_unit", *also)
        if name in cells
    )


def join_orders(rows: pl.DataFrame, orders: pl.DataFrame) -> pl.DataFrame:
    """Fill the lines that are `awaiting_order` from the order with their number.

    Where both give a segment, that is the order's job. A number that several vehicles or days have
    is no clue without one, and its lines go on waiting.
    """
    for key in (["work_order", "order_segment"], ["work_order"]):
        if all(name in rows and name in orders for name in key):
            rows = _joined_on(key, rows, orders)
    return rows


def _joined_on(key: list[str], rows: pl.DataFrame, orders: pl.DataFrame) -> pl.DataFrame:
    visit, shared = (
        pl.struct("vehicle_id", "date_in"),
        [n for n in OF_AN_ORDER if n in rows and n in orders],
    )
    heads = (
        orders.drop_nulls([*key, "vehicle_id", "date_in"])
        .filter(visit.n_unique().over(key) == 1)
        .select(shared)
        .unique(key, keep="last")
    )
    found = rows.select(key).join(heads, key, "left", maintain_order="left")
    joins = rows["awaiting_order"] & found["date_in"].is_not_null()
    return rows.with_columns(
        *(pl.coalesce(name, pl.when(joins).then(found[name])) for name in shared),
        awaiting_order=pl.col("awaiting_order") & ~joins,
    )
