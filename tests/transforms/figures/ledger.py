"""A simulated fleet whose figures are all true, and a warehouse in which to check a spoilt copy."""

from datetime import date, datetime
from functools import cache

import numpy as np
import polars as pl

from transforms.export_changes.figures import figure_changes
from transforms.intake.standing import accept_rows
from transforms.steps.reader import WarehouseReader
from transforms.warehouse.checks import checked
from transforms.warehouse.database import connect
from transforms.warehouse.results import insert_rows
from transforms.warehouse.tables.received import LINES

PARTS = {"WP-10": 7000, "BT-10": 1500, "OF-10": 900, "40117": 300}
LAST_DAY = date(2024, 12, 31)
_CONNECTION = cache(connect)
_CORE = {
    "core.work_order_lines": f"SELECT {', '.join(column.name for column in LINES.columns)} "
    "FROM accepted WHERE source = 'service'",
    "core.vehicles": "SELECT * EXCLUDE (id, stands) FROM register_rows",
    "core.stock": "SELECT * EXCLUDE (id, stands) FROM stock_rows WHERE stands",
}


@cache
def true_lines(seed=0, vehicles=12):
    """Two years of fortnightly visits at 30% inflation. Each total is a part and its labour."""
    rng = np.random.default_rng(seed)
    vehicle, visit = np.divmod(np.arange(vehicles * 52), 52)
    count, day = len(vehicle), visit * 14 + rng.integers(0, 4, len(vehicle))
    code, rise = rng.choice(list(PARTS), count), 1.3 ** (day / 365)
    driven = (rng.uniform(150, 450, vehicles)[vehicle] * 14 * rng.lognormal(0, 0.2, count)).round()
    price = ([PARTS[one] for one in code] * rise * rng.lognormal(0, 0.05, count)).round(2)
    labour = (500 * rise * rng.lognormal(0, 0.3, count)).round(2)
    return pl.DataFrame(
        {
            "work_order": [f"W{number}" for number in range(count)],
            "vehicle_id": [f"T{number}" for number in vehicle],
            "date_in": np.datetime64("2023-01-01") + day,
            "date_out": np.datetime64("2023-01-03") + day,
            "odometer": driven,
            "part_code": code,
            "quantity": 1.0,
            "unit_price": price,
            "labour_total": labour,
            "order_total": (price + labour).round(2),
        }
    ).with_columns(
        pl.col("odometer").cum_sum().over("vehicle_id") + 200_000,
        line_type=pl.lit("part"),
        job_type=pl.lit("failure"),
    )


def true_stock(**spoilt):
    """The keywords are columns, each with the first part's value or a list for all parts."""
    rows = {"on_hand": [20, 30, 25, 40], "on_order": [0] * 4, "lead_time_days": [21, 14, 28, 7]}
    rows["pack_size"] = [1, 1, 12, 0]
    for name, value in spoilt.items():
        rows[name] = value if isinstance(value, list) else [value, *rows[name][1:]]
    return pl.DataFrame(rows, dict.fromkeys(rows, pl.Float64), strict=False).with_columns(
        part_code=pl.Series(list(PARTS))
    )


def changed(lines, order, **columns):
    """The lines with other values on one order."""
    is_it = pl.col("work_order").is_in([order] if isinstance(order, str) else order)
    return lines.with_columns(
        pl.when(is_it)
        .then(value if isinstance(value, pl.Expr) else pl.lit(value))
        .otherwise(name)
        .cast(lines[name].dtype)
        .alias(name)
        for name, value in columns.items()
    )


class Ledger:
    """The files are put into the raw tables as they are, since reading them is not under test."""

    def __init__(self, lines, *stock, register=None, accepted=()):
        self.connection = connection = _CONNECTION()
        for table in ("raw.files", "raw.rows", "core.questioned_cells", "core.doubted_prices"):
            connection.execute(f"DELETE FROM {table}")
        files = {"service.csv": lines} | {
            f"stock_2024-{9 + at:02}.csv": rows for at, rows in enumerate(stock)
        }
        files |= {} if register is None else {"vehicles.csv": register}
        for file_id, (name, rows) in enumerate(files.items(), 1):
            source = name.replace("_", ".").split(".")[0]
            about = {"file": name, "source": source, "sha256": "", "read_with": ""}
            about |= {"file_id": file_id, "arrived_at": datetime(2025, 1, 2)}
            insert_rows(connection, "raw.files", [about])
            numbered = rows.with_row_index("row").with_columns(line=pl.col("row") + 2)
            insert_rows(
                connection, "raw.rows", numbered.with_columns(file_id=file_id, raw=pl.lit(""))
            )
        accept_rows(connection, {})
        for table, rows in _CORE.items():
            connection.execute(f"DELETE FROM {table}; INSERT INTO {table} BY NAME {rows}")
        self.changes = figure_changes(connection, "core.work_order_lines", LAST_DAY, accepted)
        self.reader = WarehouseReader(connection, LAST_DAY, LAST_DAY, LAST_DAY)
        self.figures = self.reader.questioned_figures()
        checked({"questioned_figures": self.figures})

    @property
    def found(self):
        return sorted(self.figures.select("column", "subject").rows())

    def taken(self, order, column):
        """What the analysis reads in that column of the order's first line."""
        trusted = self.reader.doubts().trusted("core.work_order_lines")
        query = f"SELECT {column} FROM {trusted} WHERE work_order = ? ORDER BY line"
        return self.connection.execute(query, [order]).fetchone()[0]
