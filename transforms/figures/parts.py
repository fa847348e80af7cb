"""Checks of a part's line: its price and its quantity."""

from functools import partial

import polars as pl

from transforms.base.messages import Message
from transforms.cleaning.events import QUANTITY
from transforms.cleaning.parts import DEARER
from transforms.figures.check import (
    Check,
    beside_its_like,
    dwarfs_the_rest,
    is_far_off,
    is_near,
    not_credited,
    outweighs_all,
    with_decimal_mark_moved,
)
from transforms.figures.records import AMOUNT, IS_PART, Records
from transforms.figures.totals import with_expected_totals

# A price is questioned at this many times its part's usual one, or that fraction. A slipped decimal
# mark makes it tenfold, less where a rare part's usual price is out of date.
_PRICE_FACTOR = 5
# With fewer lines, a part has no usual price or quantity.
_FEWEST_LINES = 4
# A price within this share of what a slip would give is taken for that slip.
_SAME_PRICE = 0.1
# A set of injectors or of tyres is up to ten times the single one that most jobs take. An order's
# total that pays for the quantity allows three times as many, and one that pays for only the usual
# number shows any excess.
_MOST_IN_A_SET, _IF_BILLED = 10, 3
# A quantity of a rare part is questioned from this many on, if they cost this many times a dear
# line: the one that 99 in 100 stay under.
_MANY, _DEAR_LINES = 50, 10
_PRICE, _SIZE = pl.col("unit_price"), pl.col("unit_price").abs()
_SAME = ("part", "vehicle", "day")


def _priced(records: Records) -> pl.DataFrame:
    columns = "^(order_total|labour_total)$", "order", "row", "file_id", "quantity", "unit_price"
    return records.lines.lazy().filter(IS_PART, _PRICE != 0).select(*_SAME, *columns).collect()


def _repriced(found: pl.DataFrame, price: pl.Expr) -> pl.DataFrame:
    return found.with_columns(stands_in=(price * _PRICE.sign()).round(2)).with_columns(
        at_stake=((_PRICE - pl.col("stands_in").fill_null(0)) * QUANTITY).abs()
    )


def _job_totals(records: Records) -> pl.DataFrame | None:
    """A price that is its order's whole total, though the order had other costs.

    A total may leave labour out, and so equal a lone part's price by right. So the price must also
    be well above the part's others, unless the file gives most orders' parts their total alike.
    """
    if "order_total" not in records.lines:
        return None
    is_total = is_near(_PRICE, pl.col("order_total"), 1e-6)
    lines = _priced(records).with_columns(is_total=is_total)
    if not len(found := lines.filter("is_total")):
        return None
    orders = lines.group_by("file_id", "order").agg(
        parts=pl.n_unique("part"),
        shared=pl.col("is_total").all() & (pl.n_unique("order_total") == 1),
    )
    shared = pl.col("shared") & (pl.col("parts") > 1)
    files = orders.filter(pl.col("parts") > 1).group_by("file_id").agg(pl.len(), shared.mean())
    files = files.filter(pl.col("len") >= _FEWEST_LINES, pl.col("shared") > 0.5)
    own = lines.filter(~pl.col("is_total")).sort("day", "row")
    own = own.select("part", "day", usual=_SIZE.rolling_median(5, min_samples=3).over("part"))
    found = (
        found.sort("day")
        .join_asof(
            own.drop_nulls(), on="day", by="part", strategy="nearest", check_sortedness=False
        )
        .join(orders, ["file_id", "order"])
        .join(records.orders.select("order", "itemised"), "order")
        .with_columns(others=pl.col("itemised") - AMOUNT)
    )
    is_dear = (DEARER * pl.col("usual") < _PRICE) & (pl.col("others") > 0)
    rest = pl.when(~shared, pl.col("others").is_between(0, _PRICE, "none")).then(
        (_PRICE - pl.col("others")) / QUANTITY
    )
    found = found.filter(pl.col("file_id").is_in(files["file_id"].implode()) | is_dear)
    return _repriced(found, pl.coalesce("usual", rest))


def _odd_prices(records: Records) -> pl.DataFrame:
    lines = beside_its_like(_priced(records), _SIZE, "part", _PRICE_FACTOR, _FEWEST_LINES)
    return _repriced(lines.filter(is_far_off(_PRICE_FACTOR, pl.col("spread"))), pl.col("usual"))


def _line_totals(records: Records) -> pl.DataFrame | None:
    """A price that is the usual one times the line's quantity."""
    if not len(several := records.lines.filter(QUANTITY >= 2, IS_PART)):
        return None
    lines = _priced(records).join(several, "part", "semi")
    found = beside_its_like(lines, _SIZE, "part", DEARER, _FEWEST_LINES).filter(
        is_far_off(DEARER, pl.col("spread")),
        QUANTITY >= 2,
        is_near(_SIZE / QUANTITY, pl.col("usual"), _SAME_PRICE),
    )
    return _repriced(found, _SIZE / QUANTITY)


def _prices_above_totals(records: Records) -> pl.DataFrame | None:
    """A rare part's price that its order's total shows to have a slipped decimal mark."""
    if "order_total" not in records.lines:
        return None
    lines = _priced(records).filter(pl.len().over("part") < _FEWEST_LINES)
    if not len(lines := lines.filter(pl.col("order_total").is_between(0, AMOUNT, "none"))):
        return None
    orders = with_expected_totals(records).select("order", "total", "expected", "is_covered")
    left = pl.col("total") - (pl.col("expected") - AMOUNT)
    moved = with_decimal_mark_moved(AMOUNT, left)
    found = lines.join(orders, "order").filter(
        ~pl.col("is_covered"), _PRICE_FACTOR * moved < AMOUNT, is_near(moved, left, _SAME_PRICE)
    )
    return _repriced(found, moved / QUANTITY)


def _outweighing_prices(records: Records) -> pl.DataFrame:
    return _repriced(_priced(records).filter(outweighs_all(_SIZE)), pl.lit(None, pl.Float64))


def _odd_quantities(records: Records) -> pl.DataFrame | None:
    count, usual, most = pl.col("quantity").abs(), pl.col("usual"), pl.col("most")
    lines = records.lines.select(*_SAME, "order", "line_type", "quantity", "unit_price")
    lines = lines.filter(IS_PART).with_columns(quantity=QUANTITY.replace(0, None))
    if not len(many := lines.filter(count >= 2)):
        return None
    parts = (
        lines.join(many, "part", "semi")
        .group_by("part")
        .agg(pl.len(), usual=count.quantile(0.5, "lower"), most=count.quantile(0.95, "lower"))
    )
    is_known, amount = pl.col("len") >= _FEWEST_LINES, pl.col("amount")
    line, dear = lines.select(a=AMOUNT.abs().median(), b=AMOUNT.abs().quantile(0.99, "lower")).row(
        0
    )
    found = many.join(parts, "part").with_columns(
        usual=pl.when(usual < count).then(usual).otherwise(1.0), amount=AMOUNT.abs()
    )
    found = found.with_columns(at_stake=amount * (1 - usual / count))
    is_billed = is_unbilled = pl.lit(False)
    if "order_total" in records.lines:
        found = found.join(
            with_expected_totals(records).select("order", "total", "expected"), "order", "left"
        )
        total, expected = pl.col("total"), pl.col("expected")
        is_billed = is_near(total, expected, _SAME_PRICE)
        is_unbilled = (expected > 1.5 * total) & is_near(
            total, expected - pl.col("at_stake"), _SAME_PRICE
        )
    limit = most * _MOST_IN_A_SET * pl.when(is_billed).then(_IF_BILLED).otherwise(1)
    # A box of washers where most jobs take one is no slip, and moves no money.
    matters = (pl.col("at_stake") > _MOST_IN_A_SET * (line or 0)) | (count > _MOST_IN_A_SET * limit)
    found = found.filter(
        (is_known & (count > limit) & matters)
        | (~is_known & ~is_billed & (count >= _MANY) & (amount > _DEAR_LINES * (dear or 0)))
        | (is_unbilled & (~is_known | (count > most)))
    )
    found = not_credited(found, lines, "quantity", "vehicle", "part")
    return found.with_columns(stands_in=usual * pl.col("quantity").sign())


_price = partial(Check, "price", "lines", "unit_price", _SAME)
PRICE_CHECKS = (
    _price(
        _job_totals,
        lambda row: Message(
            "Its price of {given:,.15g} is the total of the whole job.", given=row["given"]
        ),
    ),
    _price(
        _odd_prices,
        lambda row: Message(
            "Its price is {given:,.15g}, and about {usual:,.0f} otherwise.",
            given=row["given"],
            usual=row["usual"],
        ),
    ),
    _price(
        _line_totals,
        lambda row: Message(
            "Its price of {given:,.15g} is that of all {quantity:,.15g} on the line.",
            given=row["given"],
            quantity=row["quantity"],
        ),
    ),
    _price(
        _prices_above_totals,
        lambda row: Message(
            "Its price is {given:,.15g}, where the whole order cost {total:,.0f}.",
            given=row["given"],
            total=row["total"],
        ),
    ),
    _price(_outweighing_prices, dwarfs_the_rest),
)
QUANTITY_CHECK = Check(
    "quantity",
    "lines",
    "quantity",
    _SAME,
    _odd_quantities,
    lambda row: Message(
        "Its quantity is {given:,.15g}, where a job takes about {usual:,.15g}.",
        given=row["given"],
        usual=row["usual"],
    ),
)
