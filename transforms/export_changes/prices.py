"""Single prices that are far off their part's own."""

from collections.abc import Iterator
from math import log

import polars as pl

from transforms.base.messages import Message
from transforms.export_changes.change import Change, correction, toml
from transforms.warehouse.database import Connection
from transforms.warehouse.results import Row

# A price is doubted at this many times its part's usual one, or that fraction. A slipped decimal
# mark makes it tenfold, less where a rare part's usual price is out of date.
_FACTOR = 5
# Some parts' prices vary by nature. So the logarithm of that ratio must also be this many times the
# one that nine in ten of the part's prices stay within.
_SPREADS = 3
# The usual price is the median of so many neighbours in time: enough that the lines of one mistyped
# order stay a minority, at the end of the records too.
_NEIGHBOURS, _FEWEST_PRICES = 15, 4
_PRICED = """
WITH priced AS (
    SELECT coalesce(part_code, part_name) AS part, part_name, work_order,
        vehicle_id, date_in, unit_price, source, file, line
    FROM {lines} WHERE unit_price != 0 AND line_type = 'part'
)
FROM priced SEMI JOIN (
    SELECT part FROM priced GROUP BY 1
    HAVING count(*) >= {fewest} AND max(abs(unit_price)) > {factor} * min(abs(unit_price))
) USING (part) ORDER BY part, date_in, file, line
"""


def price_changes(connection: Connection, lines: str) -> Iterator[tuple[Change, Row]]:
    """Each with its row of core.doubted_prices. `lines` is SQL for the lines to look at."""
    query = _PRICED.format(lines=lines, fewest=_FEWEST_PRICES, factor=_FACTOR)
    size = pl.col("unit_price").abs()
    usual = size.rolling_median(_NEIGHBOURS, min_samples=1, center=True).over("part")
    off = (size / pl.col("usual")).log().abs()
    spread = off.quantile(0.9, "lower").over("part")
    found = (
        connection.sql(query)
        .pl()
        .with_columns(usual=usual.round(2))
        .filter(off > log(_FACTOR), off > _SPREADS * spread)
        .unique(["part", "vehicle_id", "date_in", "unit_price"], keep="first", maintain_order=True)
        .with_columns(usual_price=pl.col("usual") * pl.col("unit_price").sign())
    )
    for row in found.sort("date_in", descending=True, maintain_order=True).iter_rows(named=True):
        message = Message(
            "{part} costs {price:,.2f} in {file}, line {line}, and about {usual:,.0f} otherwise. "
            "The figures take the usual price until that one is confirmed.",
            part=row["part_name"] or row["part"],
            price=row["unit_price"],
            **{name: row[name] for name in ("file", "line", "usual")},
        )
        # The part is not named, since a correction sees codes from before any successor.
        order = "work_order" if row["work_order"] else "vehicle_id"
        where = {name: row[name] for name in (order, "date_in", "unit_price")}
        remedy = correction(
            "[[correction]]",
            'reason = "A mistyped price"',
            f"where = {toml(where)}",
            f"set = {toml({'unit_price': row['usual_price']})}",
        )
        identity = row["vehicle_id"], row["date_in"], row["unit_price"]
        seen = row["part"], row["file"], row["source"], message, remedy
        doubted = ("part", "vehicle_id", "date_in", "unit_price", "usual_price")
        yield Change("price", *seen, "price", identity=identity), {key: row[key] for key in doubted}
