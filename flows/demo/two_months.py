"""The demo's last two reports: November's, and December's after the dealers have had its lists."""

from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl

from flows.demo.company import WEARING_PARTS, Company, write_company, write_orders
from flows.demo.dealers import DEALERS
from flows.operating.snapshot import read_snapshot
from transforms.workspace import Workspace

NOVEMBER_30, DECEMBER_31 = date(2025, 11, 30), date(2025, 12, 31)
_LISTS = """
FROM (FROM mart.next_visit UNION ALL BY NAME FROM mart.call_ins)
SELECT vehicle_id, part_code, part_name, quantity::BIGINT AS quantity, due_date, visit_date
ORDER BY ALL
"""
_PLACE = ["vehicle_id", "part_code"]
_DAILY_KM = 275


def write_to_november(workspace: Workspace, company: Company) -> None:
    lines = company.lines.filter(pl.col("date_in") <= NOVEMBER_30)
    write_company(workspace, replace(company, lines=lines))
    (workspace.inbox / "stock.csv").rename(workspace.inbox / f"stock_{NOVEMBER_30}.csv")


def lacks_december(workspace: Workspace) -> bool:
    """Whether the demo has been written up to November only."""
    return any(workspace.inbox.glob("stock_*")) and not any(workspace.inbox.glob("*2025-12*"))


def write_december(workspace: Workspace, company: Company) -> None:
    """Add December's exports, in which most of the published lists have been carried out."""
    rng = np.random.default_rng(12)
    with read_snapshot(workspace) as warehouse:
        listed = warehouse.sql(_LISTS).pl()
        ordered = warehouse.sql("SELECT part_code, order_quantity FROM mart.orders_now").pl()
    december = company.lines.filter(pl.col("date_in") > NOVEMBER_30)
    planned = _planned_work(listed, december, company, rng)
    lines = pl.concat([_without_avoided(december, planned, rng), planned], how="diagonal_relaxed")
    write_orders(workspace, lines.sort("date_in", "work_order", maintain_order=True))
    used = lines.group_by("part_code").agg(pl.sum("quantity"))
    moved = company.stock.join(ordered, "part_code", "left").join(used, "part_code", "left")
    left = pl.sum_horizontal("on_hand", "order_quantity", -pl.col("quantity")).clip(0)
    stock = moved.with_columns(on_hand=left).select(company.stock.columns).sort("part_code")
    stock.write_csv(workspace.inbox / f"stock_{DECEMBER_31}.csv")


def _planned_work(
    listed: pl.DataFrame, december: pl.DataFrame, company: Company, rng: np.random.Generator
) -> pl.DataFrame:
    """A listed part is replaced at the first visit that heeds the lists, unless it has failed."""
    order = ["work_order", "vehicle_id", "dealer", "payer", "date_in", "date_out", "odometer"]
    booked = (
        listed.drop_nulls("visit_date")
        .join(company.register, on="vehicle_id")
        .select(
            pl.format("CALL-{}", "vehicle_id").alias("work_order"),
            *("vehicle_id", "dealer"),
            date_in="visit_date",
            date_out="visit_date",
        )
    )
    visits = pl.concat([december.filter(source="service").select(order), booked], how="diagonal")
    visits = visits.sort("work_order").unique(
        ["vehicle_id", "date_in"], keep="first", maintain_order=True
    )
    diligence = visits["dealer"].replace_strict(
        {k: dealer.diligence for k, dealer in DEALERS.items()}
    )
    failed = december.group_by(_PLACE).agg(failed_on=pl.min("date_in"))
    prices = (
        company.lines.filter(pl.col("unit_price") > 0)
        .group_by("part_code")
        .agg(pl.last("unit_price"))
    )
    return (
        listed.join(visits.filter(rng.random(len(visits)) < diligence.to_numpy()), on="vehicle_id")
        .join(failed, on=_PLACE, how="left")
        .filter(pl.col("date_in") >= pl.col("due_date"))
        .filter((pl.col("date_in") < pl.col("failed_on")).fill_null(True))
        .join(prices, on="part_code")
        .sort("date_in", *_PLACE)
        .unique(_PLACE, keep="first", maintain_order=True)
        .select(*order, "part_code", "part_name", "quantity", "unit_price")
        .with_columns(source=pl.lit("service"), job_type=pl.lit("preventive"))
    )


def _without_avoided(
    december: pl.DataFrame, planned: pl.DataFrame, rng: np.random.Generator
) -> pl.DataFrame:
    """A failure after a planned replacement goes, unless the new part would have failed too."""
    days_left = (DECEMBER_31 - planned["date_in"]).dt.total_days()
    lasts = [
        rng.random() < WEARING_PARTS[name][0].sf(np.array([days * _DAILY_KM + 1.0]))[0]
        for name, days in zip(planned["part_name"], days_left, strict=True)
    ]
    renewed = planned.filter(np.array(lasts, bool)).select(*_PLACE, renewed_on="date_in")
    later = december.join(renewed, on=_PLACE).filter(pl.col("date_in") > pl.col("renewed_on"))
    hosting = pl.col("work_order").is_in(planned["work_order"].implode())
    return december.join(later.filter(~hosting), on="work_order", how="anti", maintain_order="left")
