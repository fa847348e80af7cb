"""Which part a line is about, whether it is worth analysing, and what it costs."""

import polars as pl

from transforms.cleaning.settings import CleaningSettings
from transforms.reading.text import fold_expr

DAYS_IN_WORKSHOP = (pl.col("date_out") - pl.col("date_in")).dt.total_days()
# Zero and negative prices are warranty jobs and credit notes, not what a part costs.
PRICE = pl.when(pl.col("unit_price") > 0).then(pl.col("unit_price"))


def commonest(column: str) -> pl.Expr:
    return pl.col(column).drop_nulls().mode().sort().first()


def identify_parts(lines: pl.DataFrame) -> pl.DataFrame:
    """Give every line that has a part one code, name and group.

    A line with only a name takes the code that the name has elsewhere, if it has just one.
    """
    named = (
        lines.filter(pl.col("part_name").is_not_null())
        .group_by("part_name", "part_code")
        .len()
        .sort("len", "part_name", descending=[True, False])
    )
    codes = pl.col("part_code").drop_nulls()
    by_name = named.select(
        "part_name",
        code_of_name=pl.when(codes.n_unique() == 1)
        .then(codes.first())
        .otherwise(pl.col("part_name").first())
        .over(fold_expr(pl.col("part_name"))),
    ).unique("part_name")
    coded = lines.join(by_name, on="part_name", how="left", maintain_order="left").with_columns(
        part_code=pl.coalesce("part_code", "code_of_name")
    )
    labels = (
        coded.drop_nulls("part_code")
        .group_by("part_code")
        .agg(commonest("part_name"), commonest("part_group"))
        .with_columns(part_name=pl.coalesce("part_name", "part_code"))
    )
    return coded.drop("code_of_name", "part_name", "part_group").join(
        labels, on="part_code", how="left", maintain_order="left"
    )


def drop_cheap_parts(lines: pl.DataFrame, settings: CleaningSettings) -> pl.DataFrame:
    """The rule is per part: one line at the price keeps them all, and so does having no price."""
    dearest = PRICE.max().over("part_code")
    return lines.filter(dearest.is_null() | (dearest >= settings.min_unit_price))


def describe_parts(replacements: pl.DataFrame, settings: CleaningSettings) -> pl.DataFrame:
    """The rows of mart.parts."""
    last_priced = pl.col("date_in").filter(PRICE.is_not_null()).max()
    recent = (last_priced - pl.col("date_in")).dt.total_days() <= settings.recent_price_days
    parts = replacements.group_by("part_code").agg(
        pl.col("part_name", "part_group").first(),
        unit_price=PRICE.filter(recent).median(),
        quantity=pl.col("quantity").filter(pl.col("quantity") > 0).median().fill_null(1),
        replacements=pl.len(),
        failure_days=DAYS_IN_WORKSHOP.filter(pl.col("job_type") == "failure").mean(),
        preventive_days=DAYS_IN_WORKSHOP.filter(pl.col("job_type") == "preventive").mean(),
    )
    given = pl.col("part_code").replace_strict(
        settings.prices, default=None, return_dtype=pl.Float64
    )
    return parts.with_columns(unit_price=pl.coalesce(given, "unit_price")).sort("part_code")
