"""Which parts make up the last year's roadside calls and days off the road."""

import polars as pl

from transforms.base.months import day_number
from transforms.cleaning.events import IS_FAILURE, IS_ROADSIDE, QUANTITY, in_last_year
from transforms.cleaning.fleet import Fleet
from transforms.cleaning.off_road import STAY_DAYS


def part_impact(fleet: Fleet) -> pl.DataFrame:
    """The rows of mart.part_impact. An order's call and days go to its dearest failed part."""
    spend = pl.col("unit_price") * QUANTITY
    dearest = (
        fleet.lines.lazy()
        .filter(in_last_year(day_number(fleet.as_of)))
        .select(
            "order",
            "part_code",
            pl.col("part_name").cast(pl.String),
            spend=spend,
            failed=IS_FAILURE,
            roadside=IS_ROADSIDE,
            days=STAY_DAYS,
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
        .with_columns(pl.col("days_off_road").round().cast(pl.Int64))
        .collect()
    )
