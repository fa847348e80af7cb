"""Which parts make up the last year's roadside calls and days off the road."""

import polars as pl

from transforms.base.months import day_number
from transforms.cleaning.fleet import Fleet
from transforms.cleaning.funnel import ORDER
from transforms.cleaning.parts import DAYS_IN_WORKSHOP


def part_impact(fleet: Fleet) -> pl.DataFrame:
    """The rows of mart.part_impact. An order's call and days go to its dearest failed part."""
    spend = pl.col("unit_price") * pl.col("quantity").fill_null(1)
    dearest = (
        fleet.lines.lazy()
        .filter(pl.col("day") > day_number(fleet.as_of) - 365)
        .select(
            "part_code",
            pl.col("part_name").cast(pl.String),
            order=ORDER,
            spend=spend,
            failed=pl.col("job_type") == "failure",
            roadside=pl.col("source") == "roadside",
            days=DAYS_IN_WORKSHOP,
        )
        .filter(pl.col("failed") | pl.col("roadside"))
        .sort("spend", "part_code", descending=True, nulls_last=True)
        .group_by("order")
        .agg(pl.col("part_code", "part_name").first(), pl.col("roadside").any(), pl.max("days"))
    )
    amounts = pl.col("roadside_calls", "days_off_road")
    return (
        dearest.group_by("part_code")
        .agg(pl.first("part_name"), roadside_calls=pl.sum("roadside"), days_off_road=pl.sum("days"))
        .with_columns(
            pl.when(amounts.sum() > 0).then(amounts / amounts.sum()).name.suffix("_share")
        )
        .filter(pl.any_horizontal(amounts > 0))
        .sort(-pl.sum_horizontal("^.*_share$"), "part_code")
        .collect()
    )
