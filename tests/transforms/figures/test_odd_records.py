"""Whatever the records hold, the checks end, and each figure is questioned once and replaced."""

import numpy as np
import polars as pl
import pytest

from tests.transforms.figures.ledger import Ledger, true_lines, true_stock
from transforms.figures.questions import CHECKS
from transforms.reading.inputs import INPUTS

ODD = np.array([0, -1, 0.01, 0.5, 3, 100, 1e12, np.nan])
NUMBERS = ("odometer", "quantity", "unit_price", "labour_total", "order_total", "downtime_hours")


def spoilt(rows, columns, rng):
    """Each column is whole, partly or wholly spoilt by odd factors, or empty."""

    def factors():
        is_spoilt = rng.random(len(rows)) < rng.choice([0, 0.1, 0.1, 1])
        odd = rng.choice(rng.choice(ODD, rng.integers(1, 6)), len(rows))
        return pl.Series(np.where(is_spoilt, odd, 1), nan_to_null=True)

    return rows.with_columns(pl.col(name) * factors() for name in columns)


def test_every_number_and_date_of_an_export_has_a_check():
    """Cleaning repairs the meters' readings, and sets stray dates in aside."""
    stored = {one.name for one in INPUTS if one.kind in ("number", "date") and one.format}
    unchecked = stored - {check.column for check in CHECKS}
    assert unchecked == {"odometer", "engine_hours", "fuel_litres", "date_in"}


@pytest.mark.parametrize("seed", range(8))
def test_odd_records(seed):
    rng = np.random.default_rng(seed)
    lines = true_lines().head(rng.choice([1, 3, 60, 200])).with_columns(downtime_hours=48.0)
    size = len(lines)
    lines = spoilt(lines, NUMBERS, rng).with_columns(
        pl.when(rng.random() < 0.7).then("work_order"),
        pl.when(pl.Series(rng.random(size) < 0.9)).then("part_code"),
        pl.col("downtime_hours").abs(),
        date_out=pl.col("date_in") + pl.duration(days=pl.Series(rng.choice([0, 2, 2, 90], size))),
        line_type=pl.Series(rng.choice(["part"] * 4 + ["labour", "towing"], size)),
    )
    stock = [spoilt(true_stock(), true_stock().columns[:4], rng) for _ in range(rng.integers(3))]
    ledger = Ledger(lines, *stock)
    assert set(ledger.figures["change_id"]) == {change.id for change in ledger.changes}
    trusted = ledger.connection.sql(
        f"FROM {ledger.reader.doubts().trusted('core.work_order_lines')} ORDER BY line"
    ).pl()
    assert len(trusted) == size
    for row in ledger.figures.filter(file="service.csv").iter_rows(named=True):
        taken = trusted[row["column"]][row["line"] - 2]
        assert str(taken).removesuffix(".0") == str(row["stands_in"]) != row["given"]
        assert row["stands_in"] not in ("inf", "-inf", "nan")
