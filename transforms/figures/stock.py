"""Checks of a stock file: its lead times, counts and packs."""

from datetime import timedelta
from functools import partial

import polars as pl

from analytics.numerics.year import LAST_YEAR_DAYS
from transforms.base.messages import Message
from transforms.cleaning.events import PARTS_USED
from transforms.cleaning.parts import PRICE
from transforms.figures.check import Check, is_near
from transforms.figures.records import IS_PART, Records
from transforms.warehouse.results import Row

# Parts do take half a year to come. An order for more than a year's use is no monthly order.
_LONGEST_LEAD_DAYS = 365
# A lead time that grows by exactly one of these has gained zeros or is in hours. One that shrinks
# by these is in weeks or months, if most of its file's do: a single part may truly come sooner.
_LONGER, _SHORTER = (10, 24, 100), (7, 30)
# A count is questioned at this many years' use, and a pack at this many. Both must also be worth so
# many ordinary lines of a work order, since cheap parts are truly bought by the thousand.
_YEARS_IN_STOCK, _YEARS_IN_A_PACK, _LINES_WORTH = 10, 0.5, 50
# Fewer than these may be dead stock, or a dozen in a box, however slowly they go.
_FEWEST_IN_STOCK, _FEWEST_IN_A_PACK = 100, 13
# No store counts so many of a part that it does not use by the thousand.
_COUNTLESS = 100_000
# A count that has moved by less than this factor since the last file is being kept up.
_KEPT_UP = 2
_SAME = ("file_id", "part")
_LEAD = pl.col("lead_time_days")


def _before(column: str) -> pl.Expr:
    """The part's last other value in an earlier file, so that a repeated slip stays one."""
    value = pl.col(column)
    earlier = value.forward_fill().shift()
    other = pl.when(value != earlier, pl.col("file_id").diff() != 0).then(earlier)
    return other.forward_fill().over("part", "depot")


def _odd_lead_times(records: Records) -> pl.DataFrame:
    before, given = pl.col("before"), _LEAD.filter(_LEAD > 0)
    is_long, ratio = _LEAD > _LONGEST_LEAD_DAYS, (_LEAD / before).round(6)
    rows = records.stock.with_columns(before=_before("lead_time_days"))
    rows = rows.with_columns(before=pl.when(before <= _LONGEST_LEAD_DAYS).then(before))
    shrank = pl.any_horizontal(is_near(before / _LEAD, pl.lit(by), 0.1) for by in _SHORTER)
    # Hours show as multiples of 24 throughout, unless those are whole months.
    in_hours = ((given % 24 == 0).all() & (given.max() / 24 <= _LONGEST_LEAD_DAYS)) & (
        is_long.any() | ((given.n_unique() >= 3) & (given % 30 != 0).any())
    )
    rows = rows.with_columns(
        in_hours=in_hours.over("file_id") & (_LEAD > 0),
        in_weeks=shrank & ((shrank.mean() > 0.5) & (shrank.sum() >= 3)).over("file_id"),
        grew=ratio.is_in([float(by) for by in _LONGER]).fill_null(False),
    )
    usual = pl.when(is_long.mean() <= 0.5).then(_LEAD.filter(~is_long).median()).over("file_id")
    found = rows.with_columns(
        stands_in=pl.when("in_hours").then(_LEAD / 24).otherwise(pl.coalesce(before, usual))
    ).filter(is_long | pl.col("in_hours") | pl.col("in_weeks") | pl.col("grew"))
    if not len(found):
        return found
    years = (_LEAD - pl.col("stands_in").fill_null(0)).abs() / LAST_YEAR_DAYS
    return _with_use(found, records).with_columns(
        at_stake=years * pl.col("yearly") * pl.col("price")
    )


def _with_use(rows: pl.DataFrame, records: Records) -> pl.DataFrame:
    """Add each part's `yearly` use and `price`, and the price of an `ordinary` line."""
    parts = records.lines.select("part", "date_in", "line_type", "quantity", "unit_price")
    parts = parts.filter(IS_PART)
    is_recent = pl.col("date_in") > records.last_day - timedelta(LAST_YEAR_DAYS)
    days = parts.select((records.last_day - pl.min("date_in")).dt.total_days() + 1).item()
    use = (
        parts.join(rows, "part", "semi")
        .group_by("part")
        .agg(
            yearly=PARTS_USED.filter(is_recent).sum().clip(0)
            * max(LAST_YEAR_DAYS / (days or 1), 1),
            price=pl.coalesce(PRICE.filter(is_recent).median(), PRICE.median()),
            in_fractions=(PARTS_USED % 1 != 0).any(),
        )
    )
    ordinary = parts.select((PRICE * PARTS_USED).filter(is_recent).median()).item()
    return rows.join(use, "part", "left").with_columns(
        pl.col("yearly").fill_null(0), ordinary=pl.lit(ordinary, pl.Float64)
    )


def _is_too_many(count: pl.Expr, years: float, fewest: int) -> pl.Expr:
    is_dear = (count * pl.col("price") > _LINES_WORTH * pl.col("ordinary")).fill_null(False)
    is_many = (count > years * pl.col("yearly")) & (count >= fewest)
    return is_many & (is_dear | (count >= _COUNTLESS))


def _odd_counts(column: str, records: Records) -> pl.DataFrame | None:
    count = pl.col(column)
    rows = records.stock.with_columns(before=_before(column))
    if not len(rows := rows.filter((count < 0) | (count >= _FEWEST_IN_STOCK))):
        return None
    is_code = count == pl.col("code").str.replace_all(r"\D", "").cast(pl.Float64, strict=False)
    is_kept_up = (count / pl.col("before")).is_between(1 / _KEPT_UP, _KEPT_UP).fill_null(False)
    is_many = _is_too_many(count, _YEARS_IN_STOCK, _FEWEST_IN_STOCK)
    is_many &= ~is_kept_up | (count >= _COUNTLESS)
    return (
        _with_use(rows, records)
        .with_columns(is_code=is_code & (count > pl.col("yearly")))
        .filter((count < 0) | pl.col("is_code") | is_many)
        .with_columns(stands_in=pl.lit(None, pl.Float64), at_stake=count.abs() * pl.col("price"))
    )


def _odd_packs(records: Records) -> pl.DataFrame | None:
    """A pack of zero is how systems write that there is none."""
    pack = pl.col("pack_size")
    if not len(rows := records.stock.filter((pack % 1 != 0) | (pack >= _FEWEST_IN_A_PACK))):
        return None
    is_split = (pack % 1 != 0) & ~pl.col("in_fractions").fill_null(False)
    return (
        _with_use(rows, records)
        .filter(is_split | _is_too_many(pack, _YEARS_IN_A_PACK, _FEWEST_IN_A_PACK))
        .with_columns(stands_in=1.0, at_stake=(pack - 1).clip(0) * pl.col("price"))
    )


def _why_lead_time(row: Row) -> Message:
    given = row["given"]
    if row["in_hours"]:
        return Message("Its lead time of {given:,.15g} seems to be in hours.", given=given)
    if row["grew"] or row["in_weeks"]:
        return Message(
            "Its lead time is {given:,.15g} days, and was {before:,.15g}. That looks like another "
            "unit or a slip.",
            given=given,
            before=row["before"],
        )
    return Message("Its lead time is {given:,.15g} days, which is over a year.", given=given)


def _lead_time_instead(row: Row) -> Message:
    if row["stands_in"] is None:
        return Message("The report takes stock.lead_time_days instead.")
    return Message("The report takes {value:,.15g} instead.", value=row["stands_in"])


def _why_count(what: Message, row: Row) -> Message:
    given = row["given"]
    if given < 0:
        return Message("{what} is {given:,.15g}, which is below zero.", what=what, given=given)
    if row.get("is_code"):
        return Message("{what} is {given:.0f}, which is its part number.", what=what, given=given)
    if given % 1 and given < _FEWEST_IN_A_PACK:
        return Message("{what} is {given:,.15g}, which is no whole number.", what=what, given=given)
    return Message(
        "{what} is {given:,.15g}, where {use:,.0f} are used in a year.",
        what=what,
        given=given,
        use=row["yearly"],
    )


STOCK_CHECKS = (
    Check(
        "lead_time",
        "stock",
        "lead_time_days",
        _SAME,
        _odd_lead_times,
        _why_lead_time,
        _lead_time_instead,
    ),
    Check(
        "count",
        "stock",
        "on_hand",
        _SAME,
        partial(_odd_counts, "on_hand"),
        partial(_why_count, Message("Its stock")),
        lambda _: Message("The report takes it as not counted."),
    ),
    Check(
        "count",
        "stock",
        "on_order",
        _SAME,
        partial(_odd_counts, "on_order"),
        partial(_why_count, Message("Its number on order")),
    ),
    Check(
        "pack", "stock", "pack_size", _SAME, _odd_packs, partial(_why_count, Message("Its pack"))
    ),
)
