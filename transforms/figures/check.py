"""How a check of a figure is declared, and the comparisons that several checks make."""

from collections.abc import Callable
from dataclasses import dataclass
from math import log

import polars as pl

from transforms.base.messages import Message
from transforms.figures.records import Records
from transforms.warehouse.results import Row
from transforms.warehouse.tables.figures import FigureKind, Scope

# A usual value is the median of so many neighbours in time: enough that the lines of one mistyped
# order stay a minority, at the end of the records too.
_NEIGHBOURS = 15
# Some figures vary by nature. So the logarithm of a figure's ratio to its usual value must be this
# many times the one that nine in ten of its like stay within.
_SPREADS = 3
# Fewer rows may be alike by chance. So where sizes vary widely as a rule, a smaller group is taken
# to vary at least as much as the middling one.
_ENOUGH_FOR_A_SPREAD = 30
# No spread excuses a size of this many times what 999 in 1,000 of all the rows stay under.
_BEYOND_ALL = 5
# A large job takes days, so each day of its stay after the second lets it be that much dearer. The
# limit ends short of 100, which is what a lost decimal mark does to a sum.
_ORDINARY_STAY_DAYS, _LARGEST_JOB = 2, 70
# A sum that has nothing like it may be an engine. It is questioned only if it is this many times
# all the others together, and those are at least so many.
_OUTWEIGHS, _FEWEST_OTHERS = 10, 30
# A credit for a slip is the slip less the true figure, which is a tenth of it at most.
_MOSTLY = 0.15


def in_its_place(row: Row) -> Message:
    """What stands in for a number."""
    if row["stands_in"] is None:
        return Message("It is left out.")
    return Message("The report takes {value:,.15g} instead.", value=row["stands_in"])


@dataclass(frozen=True)
class Check:
    """One way in which the figures of one input column can be untrue."""

    kind: FigureKind
    scope: Scope
    column: str
    same: tuple[str, ...]
    """The columns of the scope's records that the rows which repeat one figure share."""
    find: Callable[[Records], pl.DataFrame | None]
    """A row for each untrue figure, with the `same` columns, the figure's own, what `stands_in`
    for it (null for nothing), the money `at_stake` if that is known, and what `why` needs."""
    why: Callable[[Row], Message]
    """It is given that row, with the figure also as `given`."""
    instead: Callable[[Row], Message] = in_its_place


def beside_its_like(
    rows: pl.DataFrame, size: pl.Expr, like: str, factor: float, fewest: int
) -> pl.DataFrame:
    """The rows with the `usual` size of those that share `like`, and how far `off` that they are.

    `off` is the logarithm of the ratio, and `spread` the one to judge it by. Groups of under
    `fewest`, or whose sizes are all within `factor` of each other, are dropped.
    """
    groups = rows.group_by(like).agg(pl.len(), wide=size.max() > factor * size.min())
    wide = groups.filter(pl.col("len") >= fewest, "wide")
    usual = size.rolling_median(_NEIGHBOURS, min_samples=1, center=True).over(like)
    own = pl.col("spread")
    is_mostly_wide = 2 * wide["len"].sum() > groups.filter(pl.col("len") >= fewest)["len"].sum()
    dearest = rows.select(size.quantile(0.999, "lower")).item() or 0
    is_small = pl.len().over(like) < _ENOUGH_FOR_A_SPREAD
    return (
        rows.join(wide, like, "semi")
        .sort(like, "day", "row")
        .with_columns(usual=usual.round(2))
        .with_columns(off=(size / pl.col("usual")).log())
        .with_columns(spread=spread(like))
        .with_columns(
            spread=pl.max_horizontal(own, pl.when(is_small & is_mostly_wide).then(own.median()))
        )
        .with_columns(spread=pl.when(size > _BEYOND_ALL * dearest).then(0).otherwise(own))
    )


def spread(*like: str) -> pl.Expr:
    """How far `off` nine in ten of the like rows stay within."""
    return pl.col("off").abs().quantile(0.9, "lower").over(*like)


def is_far_off(factor: float | pl.Expr, usual_spread: pl.Expr) -> pl.Expr:
    """Whether a row is `off` by this factor either way, and by far more than its like."""
    off = pl.col("off").abs()
    limit = factor.log() if isinstance(factor, pl.Expr) else log(factor)
    return (off > limit) & (off > _SPREADS * usual_spread)


def for_its_stay(factor: float) -> pl.Expr:
    """The factor by which a job may be dearer than its like, given its `stay` in days."""
    days = (pl.col("stay").fill_null(0) - _ORDINARY_STAY_DAYS).clip(1)
    return (factor * days).clip(upper_bound=_LARGEST_JOB)


def outweighs_all(size: pl.Expr) -> pl.Expr:
    """Whether a sum dwarfs all the other rows' together."""
    return (size > _OUTWEIGHS * (size.sum() - size)) & (size.count() > _FEWEST_OTHERS)


def dwarfs_the_rest(row: Row) -> Message:
    """Why a sum that `outweighs_all` cannot be true."""
    return Message(
        "{given:,.15g} is many times all the other sums in the records together.",
        given=row["given"],
    )


def with_decimal_mark_moved(given: pl.Expr, expected: pl.Expr) -> pl.Expr:
    """The given figure with its mark moved by up to three places, towards the expected one."""
    return given * pl.lit(10.0).pow((expected / given).log10().round().clip(-3, 3))


def is_near(one: pl.Expr, other: pl.Expr, share: float | pl.Expr) -> pl.Expr:
    """Whether two positive figures differ by no more than about this share."""
    return ((one > 0) & (other > 0) & ((one / other).log().abs() <= share)).fill_null(False)


def not_credited(found: pl.DataFrame, rows: pl.DataFrame, column: str, *same: str) -> pl.DataFrame:
    """Those found that no figure of the opposite sign has mostly taken back.

    The workshop has put such a slip right already, and mending one half would undo that.
    """
    other = rows.join(found, same, "semi").select(*same, other=column)
    is_credit = is_near(-pl.col("other") / pl.col(column), pl.lit(1), _MOSTLY)
    credited = found.join(other, same).filter(is_credit)
    return found.join(credited, [*same, column], "anti")
