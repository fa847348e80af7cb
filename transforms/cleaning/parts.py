"""Which part a line is about, whether it is worth analysing, and what it costs."""

import polars as pl

from transforms.cleaning.events import IS_FAILURE, IS_PLANNED, in_last_year
from transforms.cleaning.off_road import STAY_DAYS
from transforms.cleaning.settings import CleaningSettings
from transforms.reading.text import fold_expr

# Zero and negative prices are warranty jobs and credit notes, not what a part costs.
PRICE = pl.when(pl.col("unit_price") > 0).then(pl.col("unit_price"))
# A credit note takes a part back, and is no replacement.
RETURNED = ((pl.col("quantity") < 0) | (pl.col("unit_price") < 0)).fill_null(False)
# One part's price varies by less than this factor, so a line that is dearer by more is of a dearer
# part. The median of five repairs withstands two odd ones.
DEARER, _FEWEST_REPAIRS = 1.25, 5


def commonest(lines: pl.DataFrame, key: str, column: str) -> pl.DataFrame:
    """The column's commonest value for each key; of equals, the first in the alphabet."""
    counts = lines.select(key, column).drop_nulls().group_by(key, column).len()
    return (
        counts.cast({column: pl.String})
        .sort("len", column, descending=[True, False])
        .unique(key, keep="first")
        .drop("len")
    )


def identify_parts(lines: pl.DataFrame) -> pl.DataFrame:
    """Give every line that has a part one code, name and group.

    A line with only a name takes the code that the name has elsewhere, if it has just one.
    """
    named = lines.select("part_name", "part_code").unique().drop_nulls("part_name")
    codes, name = pl.col("part_code").drop_nulls(), pl.col("part_name").cast(pl.String)
    by_name = named.select(
        "part_name",
        code=pl.when(codes.n_unique() == 1)
        .then(codes.first())
        .otherwise(name.min())
        .over(fold_expr(name)),
    ).unique("part_name")
    coded = lines.with_columns(part_code=pl.coalesce("part_code", _look_up(lines, by_name)))
    names, groups = (commonest(coded, "part_code", label) for label in ("part_name", "part_group"))
    return coded.with_columns(
        part_name=pl.coalesce(_look_up(coded, names), "part_code").cast(pl.Categorical),
        part_group=_look_up(coded, groups).cast(pl.Categorical),
    )


def _look_up(lines: pl.DataFrame, table: pl.DataFrame) -> pl.Series:
    """Each line's value in the table's second column, by its first."""
    key, value = table.columns
    return lines.select(key).join(table, on=key, how="left", maintain_order="left")[value]


def drop_cheap_parts(lines: pl.DataFrame, settings: CleaningSettings) -> pl.DataFrame:
    """Keep the lines of the parts worth analysing, at the prices in cleaning.prices if any.

    The rule is per part: one line that reaches the price keeps them all, and so does having no
    price at all.
    """
    dearest = PRICE.max().over("part_code")
    return lines.with_columns(unit_price=given_price(settings)).filter(
        pl.col("part_code").is_not_null(), dearest.is_null() | (dearest >= settings.min_unit_price)
    )


def companions(replacements: pl.DataFrame, settings: CleaningSettings) -> list[str]:
    """The parts that nearly always ride on the repair of a dearer one, such as its gasket.

    Prices are compared within each repair, so inflation cannot carry such a part past this rule.
    """
    dearest = PRICE.max().over("vehicle", "day")
    shares = (
        replacements.select("vehicle", "day", "part_code", "unit_price", "job_type")
        .filter(IS_FAILURE, PRICE.is_not_null())
        .with_columns(rides=dearest > DEARER * PRICE)
        .group_by("part_code")
        .agg(pl.len(), pl.col("rides").mean())
    )
    found = shares.filter(
        pl.col("len") >= _FEWEST_REPAIRS, pl.col("rides") >= settings.companion_share
    )
    return sorted(set(found["part_code"]) - set(settings.not_companions))


def given_price(settings: CleaningSettings) -> pl.Expr:
    """`unit_price`, unless cleaning.prices has one for the part."""
    if not settings.prices:
        return pl.col("unit_price")
    given = pl.col("part_code").replace_strict(
        settings.prices, default=None, return_dtype=pl.Float64
    )
    return pl.coalesce(given, "unit_price")


def recent_price(settings: CleaningSettings) -> pl.Expr:
    """A part's price, from its lines: the median over the last days on which it had one."""
    last_priced = pl.col("day").filter(PRICE.is_not_null()).max()
    return PRICE.filter(last_priced - pl.col("day") <= settings.recent_price_days).median()


def describe_parts(replacements: pl.DataFrame, settings: CleaningSettings) -> pl.DataFrame:
    """The rows of mart.parts: each part's recent price, usual quantity and days in the workshop."""
    # Planned work that is added to a repair does not take the repair's days.
    visit = pl.col("vehicle").cast(pl.Int64) * 1_000_000 + pl.col("day")
    at_repair = visit.is_in(visit.filter(IS_FAILURE).implode())
    parts = (
        replacements.with_columns(at_repair=at_repair)
        .group_by("part_code")
        .agg(
            pl.col("part_name", "part_group").first().cast(pl.String),
            unit_price=recent_price(settings),
            quantity=pl.col("quantity").filter(pl.col("quantity") > 0).median().fill_null(1),
            replacements=pl.len(),
            failure_days=STAY_DAYS.filter(IS_FAILURE).mean(),
            preventive_days=STAY_DAYS.filter(IS_PLANNED, ~pl.col("at_repair")).mean(),
        )
    )
    return parts.with_columns(unit_price=given_price(settings)).sort("part_code")


def supplier_prices(replacements: pl.DataFrame, today: int) -> pl.DataFrame:
    """Each part's `unit_price` from each `supplier` that it often came from in the last year."""
    return (
        replacements.filter(in_last_year(today), pl.col("supplier").is_not_null())
        .group_by("part_code", pl.col("supplier").cast(pl.String))
        .agg(unit_price=PRICE.median(), priced=PRICE.count())
        .filter(pl.col("priced") >= _FEWEST_REPAIRS)
        .sort("part_code", "supplier")
    )
