"""The simulated company's labour lines, and who pays for each order."""

import numpy as np
import polars as pl

# Fitting a part costs 400 TL at the end of 2025, as the demo's settings say.
_LABOUR, _INFLATION, _END = 400, 1.3, np.datetime64("2025-12-31")
_WARRANTY_DAYS, _CONTRACT_SHARE, _GOODWILL_SHARE = 730, 0.25, 0.04


def with_billing(
    lines: pl.DataFrame, fleet: pl.DataFrame, rng: np.random.Generator
) -> pl.DataFrame:
    """Repairs are under warranty for two years, and a quarter of the vehicles have a contract."""
    vehicles = fleet.select(
        "vehicle_id", "in_service_date", has_contract=rng.random(len(fleet)) < _CONTRACT_SHARE
    )
    orders = lines.filter(pl.col("work_order").str.contains(r"\d$")).drop_nulls("vehicle_id")
    orders = orders.unique("work_order", keep="first", maintain_order=True)
    is_repair, age = pl.col("job_type") == "failure", pl.col("date_in") - pl.col("in_service_date")
    years_ago = (_END - orders["date_in"].to_numpy()).astype(int) / 365
    price = _LABOUR * rng.lognormal(0, 0.25, len(orders)) / _INFLATION**years_ago
    labour = orders.join(vehicles, "vehicle_id", maintain_order="left").with_columns(
        payer=pl.when(is_repair & (age.dt.total_days() < _WARRANTY_DAYS))
        .then(pl.lit("warranty"))
        .when("has_contract")
        .then(pl.lit("contract"))
        .when(is_repair & pl.Series(rng.random(len(orders)) < _GOODWILL_SHARE))
        .then(pl.lit("goodwill"))
        .otherwise(pl.lit("customer")),
        part_code=pl.lit("LAB"),
        part_name=pl.lit("Labour"),
        unit_price=price.round(2),
    )
    paid = lines.join(
        labour.select("work_order", "payer"), "work_order", "left", maintain_order="left"
    )
    return pl.concat([paid, labour.select(paid.columns)]).sort("work_order", maintain_order=True)
