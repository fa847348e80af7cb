"""One row for each work order, with all that it cost and the time that it took."""

from dataclasses import dataclass

import polars as pl

from transforms.base.messages import Message
from transforms.cleaning.events import IS_FAILURE, IS_ROADSIDE, ITEMISED, ORDER_SUMS
from transforms.cleaning.fleet import Fleet
from transforms.cleaning.job_text.dictionary import OTHER
from transforms.cleaning.off_road import STAY_COLUMNS, off_road
from transforms.cleaning.price_level import PriceLevel

# The same part again within a month is what fleets commonly count as a repeat repair.
REPEAT_DAYS = 30
# A discount can take an order's total below its labour. If that is so on more than this share of
# the orders, the totals are damaged, and no cost is reported.
_MOST_CONTRADICTED = 0.1
_OPTIONAL = {
    **dict.fromkeys(("order_total", "labour_total"), pl.Float64),
    **dict.fromkeys(("payer", "system"), pl.Categorical),
    "is_repair": pl.Boolean,
}


@dataclass(frozen=True)
class Orders:
    rows: pl.DataFrame
    by_system: pl.DataFrame
    """The rows of mart.system_costs."""
    damage: Message | None
    """Why the costs are not believed, and so are null."""


def orders_of(fleet: Fleet) -> Orders:
    """An order goes to the system of its dearest part, or else to that of its text."""
    level = fleet.level
    absent = {
        name: pl.lit(None, kind) for name, kind in _OPTIONAL.items() if name not in fleet.lines
    }
    lines = fleet.lines.lazy().with_columns(**absent)
    is_part, amount = pl.col("part_code").is_not_null(), pl.col("amount")
    main = (is_part * 1e15 + pl.col("system").is_not_null() * 0.001 + amount.fill_null(0)).arg_max()
    rows = (
        lines.group_by("order")
        .agg(
            pl.first("vehicle"),
            pl.min("day", "date_in"),
            pl.max(STAY_COLUMNS),
            *ORDER_SUMS,
            pl.col("dealer", "payer").drop_nulls().first(),
            system=pl.col("system").get(main),
            part=pl.col("part_code").get(main).hash(),
            has_part=is_part.any(),
            is_roadside=IS_ROADSIDE.any(),
            is_repair=(IS_FAILURE & pl.col("is_repair").fill_null(True)).any(),
            has_total=pl.col("order_total").is_not_null().any(),
            of_parts=(amount * is_part).sum(),
        )
        .sort("vehicle", "day", "order")
        .collect()
    )
    cost = pl.when(pl.col("total") != 0).then("total").otherwise(ITEMISED)
    damage = _damage(rows)
    is_believed = not damage and bool(rows.select((cost != 0).any()).item())
    rows = rows.with_columns(cost=pl.when(is_believed).then(cost))
    again = pl.col("day").diff().over("vehicle", "part", "is_repair").is_between(1, REPEAT_DAYS)
    rows = off_road(rows, fleet.as_of).with_columns(
        pl.col("system").cast(pl.String).fill_null(OTHER),
        pl.col("dealer", "payer").cast(pl.String),
        month=pl.col("date_in").dt.truncate("1mo"),
        real_cost=pl.col("cost") * level.to_today(),
        is_repeat=pl.when("is_repair", "has_part").then(again.fill_null(False)),
    )
    return Orders(rows, _by_system(rows, lines.filter(is_part), level), damage)


def _damage(orders: pl.DataFrame) -> Message | None:
    """Totals that are mostly zero, or often less than the order's own labour, were mangled."""
    given = orders.filter("has_total")
    labour = given.filter(pl.col("labour_total") > 0)
    short = labour.filter(pl.col("total") < 0.99 * pl.col("labour_total"))
    if len(short) > max(_MOST_CONTRADICTED * len(labour), 5):
        return Message(
            "The costs in the exports are damaged, and are left out: {percent}% of the orders "
            "with labour have a total that is less than that labour.",
            percent=round(100 * len(short) / len(labour)),
        )
    nothing = given.filter(pl.col("total") == 0, pl.col("of_lines") == 0)
    if len(nothing) > max(len(given) / 2, 5):
        return Message(
            "The costs in the exports are incomplete, and are left out: {percent}% of the orders "
            "have a total of zero.",
            percent=round(100 * len(nothing) / len(given)),
        )
    return None


def _by_system(orders: pl.DataFrame, parts: pl.LazyFrame, level: PriceLevel) -> pl.DataFrame:
    key = [
        pl.col("system").cast(pl.String).fill_null(OTHER),
        pl.col("date_in").dt.truncate("1mo").alias("month"),
    ]
    rest = orders.group_by(key).agg(
        jobs=pl.len(),
        roadside_calls=pl.sum("is_roadside"),
        cost=(pl.col("cost") - pl.col("of_parts")).sum(),
    )
    own = parts.group_by(key).agg(cost=pl.sum("amount")).collect()
    return (
        pl.concat([rest, own], how="diagonal")
        .group_by("system", "month")
        .agg(pl.sum("jobs", "roadside_calls", "cost"))
        .with_columns(cost=pl.when(orders["cost"].count() > 0).then("cost"))
        .with_columns(real_cost=pl.col("cost") * level.to_today("month"))
        .sort("system", "month")
    )
