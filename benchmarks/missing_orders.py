"""How often orders are said to be missing from a real fleet's months, and found when they are.

FLEETCARE_PUBLIC_DATA=DIR python -m benchmarks.missing_orders [FIRST_YEAR] [LAST_YEAR]

The City of Cincinnati's work orders come month by month, with its shops as the dealers. Every month
is judged as it is. Every third is also judged without one shop, and cut after the 14th.
"""

import os
import sys
from collections import Counter
from datetime import date, timedelta
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import polars as pl

from transforms.base.months import add_months
from transforms.export_changes.change import Change
from transforms.export_changes.lapses import lapse_changes
from transforms.export_changes.senders import Orders
from transforms.export_changes.sent import Sent
from transforms.warehouse.database import Connection, connect
from transforms.warehouse.results import insert_rows

DAY = pl.col("date_in")


def work_orders() -> pl.DataFrame:
    path = Path(os.environ["FLEETCARE_PUBLIC_DATA"]) / "cincinnati" / "fact_work_orders.zip"
    with ZipFile(path) as archive:
        rows = pl.read_csv(archive.read(archive.namelist()[0]), separator=";", infer_schema=False)
    return rows.select(
        vehicle_id="asset_id",
        dealer="location_id",
        date_in=pl.col("date_id").str.to_date("%Y%m%d"),
        source=pl.lit("service"),
        job_type=pl.lit("failure"),
    ).with_columns(file_id=DAY.dt.strftime("%Y%m").cast(pl.Int32))


def lapses(connection: Connection, lines: pl.DataFrame, month: date) -> list[Change]:
    """Those of the last month of these lines, which have come in a file for each month."""
    connection.execute("DELETE FROM core.work_order_lines")
    insert_rows(connection, "core.work_order_lines", lines)
    spans = lines.group_by("file_id").agg(first=DAY.min(), last=DAY.max()).sort("file_id")
    files = []
    for number, first, last in spans.rows():
        sent = Sent(
            number, f"service_{number}.csv", "", "service", False, True, False, True, False, ""
        )
        sent.first_day, sent.last_day, sent.export = first, last, 0
        files.append(sent)
    changes, _ = lapse_changes(Orders(connection, files, files[-1].last_day), ())
    return [change for change in changes if (change.days[1] or month) >= month]


def main(first_year: int = 2010, last_year: int = 2022) -> None:
    orders, connection, rng = work_orders(), connect(), np.random.default_rng(0)
    tally, held = Counter[str](), set[str]()
    for at in range(12 * (last_year - first_year + 1)):
        month = add_months(date(first_year, 1, 1), at)
        lines = orders.filter(DAY.is_between(add_months(month, -24), add_months(month, 1), "left"))
        found = [change for change in lapses(connection, lines, month) if change.id not in held]
        held |= {change.id for change in found if change.holds}
        tally["months"] += 1
        tally["months held"] += any(change.holds for change in found)
        tally["months with a note"] += any(not change.holds for change in found)
        for change in found:
            print(f"{month:%Y-%m}, {'held' if change.holds else 'noted'}: {change.message}")
        if at % 3 == 0:
            shops = lines.filter(month <= DAY)["dealer"].value_counts().sort("dealer")
            shop, size = shops.row(int(rng.integers(len(shops))))
            without = lines.filter((month > DAY) | (pl.col("dealer") != shop))
            kind = f"shops of {'under 20' if size < 20 else '20 or more'} orders"
            tally[f"{kind} taken out"] += 1
            tally[f"{kind} found"] += shop in {
                c.subject for c in lapses(connection, without, month)
            }
            cut = lapses(connection, lines.filter(month + timedelta(14) > DAY), month)
            tally["months cut"] += 1
            tally["months cut and held"] += any(c.holds and c.kind == "period" for c in cut)
    for what, count in sorted(tally.items()):
        print(f"{what}: {count}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
