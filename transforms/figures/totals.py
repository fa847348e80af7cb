"""Checks of an order's sums: its labour, towing and fees, and its total."""

from functools import partial

import polars as pl

from transforms.base.messages import Message
from transforms.cleaning.events import QUANTITY
from transforms.figures.check import (
    Check,
    beside_its_like,
    dwarfs_the_rest,
    for_its_stay,
    is_far_off,
    is_near,
    not_credited,
    outweighs_all,
    spread,
    with_decimal_mark_moved,
)
from transforms.figures.records import AMOUNT, IS_PART, Records
from transforms.warehouse.results import Row

# A total is questioned at this many times what its lines lead to, or that fraction. Tax, discounts
# and a dear hour stay well inside, and a slipped decimal mark is outside.
_AGAINST_LINES = 5
# What it has beyond its lines must also be this many times what 19 in 20 orders stay under, since
# much unlisted work can go with a cheap part.
_BEYOND_THE_REST = 10
# Without lines to go by, a job may be ten of its like, as with a set of tyres.
_AGAINST_LIKE = 20
# With fewer like orders, none is usual.
_FEWEST_LIKE = 8
# What a total has beyond its lines is the median of so many orders, which follows inflation.
_NEIGHBOURS = 51
# A sum within the first share of what a slipped decimal mark would give is taken for that slip.
# Within the second it is one beyond doubt.
_SAME_SUM, _EXACTLY = 0.25, 0.01
_TOTAL, _EXPECTED = pl.col("total"), pl.col("expected")
# Orders of one sort leave the same costs out of their lines.
_SORT = ("has_fitting", "is_roadside")


def with_expected_totals(records: Records) -> pl.DataFrame:
    """The orders with a total and priced parts, each with the total that is `expected`.

    That is its lines, and the `rest` that orders of its sort usually have beyond theirs.
    """
    has_fitting = pl.col("has_labour") | pl.col("labour_total").is_not_null()
    usual = pl.col("rest").rolling_median(_NEIGHBOURS, min_samples=1, center=True).over(_SORT)
    return (
        records.orders.filter("is_priced", _TOTAL * pl.col("itemised") > 0)
        .sort("day", "row")
        .with_columns(has_fitting=has_fitting, rest=_TOTAL.abs() - pl.col("itemised").abs())
        .with_columns(expected=pl.col("itemised").abs() + usual.clip(0))
    )


def _unlike(rows: pl.DataFrame, size: pl.Expr, factor: float) -> pl.DataFrame:
    """The rows beside those of the same `job`."""
    return beside_its_like(
        rows.drop_nulls("job").filter(size > 0), size, "job", factor, _FEWEST_LIKE
    )


def _dear_charges(charges: pl.DataFrame, orders: pl.DataFrame) -> pl.DataFrame:
    """The charges whose `amount` is far above that of their `line_type` on like jobs.

    A tow costs the same whatever broke. A total that pays for the parts and an ordinary charge,
    and is far short of this one, lowers the bar.
    """
    size = pl.col("amount").abs()
    job = pl.when(pl.col("line_type") == "towing").then(pl.lit(0, pl.UInt64)).otherwise("job")
    least = size.median().over("line_type") / _AGAINST_LINES
    charges = charges.join(orders.select("order", "job", "stay", "total", "of_parts"), "order")
    charges = charges.with_columns(
        job=pl.when(job.is_not_null()).then(pl.struct("line_type", job=job).hash()),
        is_refuted=_TOTAL.is_between(pl.col("of_parts") + least, size / 2),
    )
    factor = pl.when("is_refuted").then(_AGAINST_LINES).otherwise(for_its_stay(_AGAINST_LIKE))
    like = _unlike(charges, size, _AGAINST_LINES)
    like = like.filter(pl.col("off") > 0, is_far_off(factor, pl.col("spread")))
    # A rare job has no like, so only its own total can speak against its charge.
    rare = charges.with_columns(usual=size.median().over("line_type").round(2)).filter(
        (pl.col("is_refuted") & (size > _AGAINST_LIKE * pl.col("usual"))) | outweighs_all(size)
    )
    return pl.concat([like, rare], how="diagonal").with_columns(
        at_stake=size - pl.col("usual"), usual=pl.col("usual") * pl.col("amount").sign()
    )


def _charge_lines(records: Records) -> pl.DataFrame | None:
    """The dear lines of labour, towing and fees. `in_quantity` says which figure has slipped."""
    size, count = pl.col("amount").abs(), QUANTITY.abs()
    columns = "vehicle", "day", "order", "row", "part", "line_type", "quantity", "unit_price"
    charges = records.lines.select(columns).filter(~IS_PART, pl.col("line_type").is_not_null())
    charges = charges.with_columns(amount=AMOUNT).filter(size > 0)
    least = _AGAINST_LINES if "order_total" in records.lines else _AGAINST_LIKE
    if not len(charges.filter(size > least * size.quantile(0.05).over("line_type"))):
        return None
    charges = charges.with_columns(times=count / count.median().over("line_type", "part"))
    found = not_credited(_dear_charges(charges, records.orders), charges, "amount", "vehicle")
    return found.with_columns(in_quantity=pl.col("times") ** 2 > size / pl.col("usual").abs())


def _charges_by(column: str, records: Records) -> pl.DataFrame | None:
    if (found := _charge_lines(records)) is None:
        return None
    return found.filter(pl.col("in_quantity") == (column == "quantity")).with_columns(
        stands_in=(pl.col(column) * pl.col("usual") / pl.col("amount")).round(2)
    )


def _labour_totals(records: Records) -> pl.DataFrame:
    charges = records.orders.filter(~pl.col("has_labour"), pl.col("labour_total") != 0).select(
        *("vehicle", "day", "order", "row", "labour_total"),
        amount="labour_total",
        line_type=pl.lit("labour"),
    )
    found = not_credited(_dear_charges(charges, records.orders), charges, "amount", "vehicle")
    return found.with_columns(stands_in="usual")


def _totals_against_lines(records: Records) -> pl.DataFrame:
    """A total far above its lines, or one far below them that has lost digits.

    A small total may be what is left after a warranty or goodwill, so it must look like a slip.
    """
    size, rest = _TOTAL.abs(), pl.col("rest")
    moved = with_decimal_mark_moved(size, _EXPECTED)
    orders = with_expected_totals(records).with_columns(off=(size / _EXPECTED).log(), moved=moved)
    # Where the lines leave labour out, a long job may have much of it.
    factor = pl.when("has_fitting").then(_AGAINST_LINES).otherwise(for_its_stay(_AGAINST_LINES))
    is_large = is_far_off(factor, spread(*_SORT)) & (pl.col("off") > 0)
    usual_rest = rest.quantile(0.95, "lower").over(_SORT)
    is_large &= rest > pl.max_horizontal(size.median(), _BEYOND_THE_REST * usual_rest)
    usual_gap = (size - _EXPECTED).abs().quantile(0.9, "lower").over(_SORT)
    is_slip = is_near(moved, _EXPECTED, (2 * usual_gap / _EXPECTED).clip(_EXACTLY, _SAME_SUM))
    is_small = is_far_off(_AGAINST_LINES, spread(*_SORT)) & (pl.col("off") < 0) & is_slip
    # Many slips, as when one dealer writes cents, widen the spread that would show them.
    adds_up = is_near(size, _EXPECTED, _EXACTLY).mean().over(_SORT) > 0.5
    is_exact = adds_up & is_near(moved, _EXPECTED, _EXACTLY) & ~is_near(size, moved, 0.5)
    orders = orders.with_columns(right=pl.when(is_slip).then("moved").otherwise(_EXPECTED))
    found = orders.filter(
        is_large | is_small | is_exact, (pl.col("off") > 0) | ~pl.col("is_covered")
    )
    return _with_totals(found, records, pl.col("right"))


def _negative_totals(records: Records) -> pl.DataFrame:
    """A total below zero for parts that were fitted, unless it cancels an order of that sum."""
    orders = records.orders.filter("is_priced", pl.col("of_lines") > 0).sort("day", "row")
    beyond = pl.when(_TOTAL > 0).then(_TOTAL - pl.col("of_lines"))
    usual = beyond.rolling_median(_NEIGHBOURS, min_samples=1, center=True).forward_fill()
    found = orders.with_columns(expected=pl.col("of_lines") + usual.fill_null(0).clip(0))
    cancelled = records.orders.select("vehicle", total=-_TOTAL)
    return (
        found.filter(_TOTAL < 0, pl.col("largest_total") == _TOTAL)
        .join(cancelled, ["vehicle", "total"], "anti")
        .with_columns(order_total=_TOTAL, stands_in=_EXPECTED.round(2), at_stake=_EXPECTED - _TOTAL)
    )


def _totals_against_like(records: Records) -> pl.DataFrame:
    """The total of an order without priced parts, far off those of the same job."""
    size = _TOTAL.abs()
    orders = _unlike(records.orders.filter(~pl.col("is_priced")), size, _AGAINST_LIKE)
    is_large = (pl.col("off") > 0) & is_far_off(for_its_stay(_AGAINST_LIKE), pl.col("spread"))
    # Labour or lines that make up much of the total bear it out.
    is_large &= pl.col("itemised").abs() * _AGAINST_LINES < size
    is_small = (pl.col("off") < 0) & is_far_off(_AGAINST_LIKE, pl.col("spread"))
    is_small &= is_near(with_decimal_mark_moved(size, pl.col("usual")), pl.col("usual"), _SAME_SUM)
    found = orders.filter(is_large | (is_small & ~pl.col("is_covered")))
    return _with_totals(found, records, pl.max_horizontal("usual", pl.col("itemised").abs()))


def _outweighing_totals(records: Records) -> pl.DataFrame:
    found = records.orders.filter(outweighs_all(_TOTAL.abs()), ~pl.col("is_priced"))
    return _with_totals(found, records, pl.lit(None, pl.Float64))


def _with_totals(found: pl.DataFrame, records: Records, size: pl.Expr) -> pl.DataFrame:
    """Where an order's lines give several totals, which are added up, the largest has slipped."""
    others = _TOTAL - pl.col("largest_total")
    left = pl.when(size - others > _SAME_SUM * size).then(size - others)
    right = pl.when(others == 0).then(size * _TOTAL.sign()).otherwise(left)
    return not_credited(found, records.orders, "total", "vehicle").with_columns(
        order_total="largest_total",
        stands_in=right.round(2),
        at_stake=(_TOTAL.abs() - size.fill_null(0)).abs(),
    )


def _why_dear(row: Row) -> Message:
    names = {"labour": Message("labour"), "towing": Message("towing"), "other": Message("fees")}
    return Message(
        "It is charged {amount:,.15g} for {what}, where like jobs are charged about {usual:,.0f}.",
        amount=round(row["amount"], 2),
        what=names[row["line_type"]],
        usual=row["usual"],
    )


def _why_not_its_lines(lines: str, row: Row) -> Message:
    return Message(
        "Its total is {given:,.15g}, where its lines come to {lines:,.0f}.",
        given=row["given"],
        lines=row[lines],
    )


def _usual_charge(row: Row) -> Message:
    return Message("The report takes {value:,.15g} instead.", value=row["usual"])


CHARGE_CHECKS = (
    *(
        Check(
            "charge",
            "lines",
            column,
            ("order", "part", "line_type"),
            partial(_charges_by, column),
            _why_dear,
            _usual_charge,
        )
        for column in ("quantity", "unit_price")
    ),
    Check("charge", "lines", "labour_total", ("order",), _labour_totals, _why_dear),
)
_total = partial(Check, "total", "lines", "order_total", ("order",))
TOTAL_CHECKS = (
    _total(_negative_totals, partial(_why_not_its_lines, "of_lines")),
    _total(_totals_against_lines, partial(_why_not_its_lines, "itemised")),
    _total(
        _totals_against_like,
        lambda row: Message(
            "Its total is {given:,.15g}, where like orders cost about {usual:,.0f}.",
            given=row["given"],
            usual=row["usual"],
        ),
    ),
    _total(_outweighing_totals, dwarfs_the_rest),
)
