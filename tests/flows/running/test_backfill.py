"""Nothing later than the as-of date reaches a backfill or the backtest."""

from datetime import date

import duckdb
import polars as pl
import pytest

from flows.commands.run import run_workspace
from tests.economies import (
    blank_charts,
    compiled_templates,
    copied_warehouse,
    economise,
    few_simulations,
    shared_validation,
)
from tests.simulators.simulated_fleet import SimulatedFleet
from tests.workspaces import drop, make, query
from transforms.steps import backtest
from transforms.warehouse.tables.catalogue import RESULTS
from transforms.workspace import Workspace

economies = economise(
    shared_validation, copied_warehouse, compiled_templates, blank_charts, few_simulations
)

JUNE = date(2021, 6, 30)


def results_of(root, run_id):
    rows = "SELECT * EXCLUDE (run_id) FROM mart.{}_history WHERE run_id = {} ORDER BY ALL"
    with duckdb.connect(Workspace(root).snapshot, read_only=True) as warehouse:
        return {view: warehouse.sql(rows.format(view, run_id)).fetchall() for view in RESULTS}


@pytest.fixture(scope="module")
def orders():
    """Those up to June, and those after."""
    lines = SimulatedFleet(60, seed=1, parts=["7"]).run_to(731).with_row_index("work_order")
    lines = lines.with_columns(vehicle_id=pl.format("bus{}", "vehicle_id"))
    return lines.filter(pl.col("date_in") <= JUNE), lines.filter(pl.col("date_in") > JUNE)


def register(kind, vehicles):
    return "vehicle_id,vehicle_type\n" + "".join(f"bus{n},{kind}\n" for n in range(vehicles))


@pytest.mark.parametrize(("june", "december"), [("_2021-06", "_2021-12"), ("", "")])
def test_later_files_change_nothing_in_a_backfill(orders, tmp_path, june, december):
    early, late = orders
    files = {
        "service_1.csv": early.write_csv(),
        f"stock{june}.csv": "part_code,on_hand\n7,11\n",
        f"vehicles{june}.csv": register("coach", 60),
    }
    assert run_workspace(make(tmp_path, files=files), direct=True, as_of=JUNE) == 0
    then = results_of(tmp_path, 1)
    assert [row[2] for row in then["purchase_totals"]] == [11]
    assert then["call_ins"]
    assert then["backtest"]

    # December's files also respell the vehicles, retype them, and send old orders again, changed.
    resent = early.drop_nulls("part_code").tail(30).with_columns(unit_price=9000.0)
    later = pl.concat([resent, late.with_columns(pl.col("vehicle_id").str.to_uppercase())])
    files = {
        "service_2.csv": later.write_csv(),
        f"stock{december}.csv": "part_code,on_hand\n7,59\n",
        f"vehicles{december}.csv": register("city bus", 90),
    }
    drop(tmp_path, files)
    assert run_workspace(tmp_path, direct=True) == 0
    assert query(tmp_path, "SELECT on_hand FROM mart.purchase_totals") == [(59,)]
    assert run_workspace(tmp_path, direct=True, as_of=JUNE) == 0
    again = results_of(tmp_path, 3)
    # December's file has rows from before June, so it is accounted for.
    for view in ("intake", "expectation_results"):
        files = {row[0] for row in again.pop(view)}
        assert files == {row[0] for row in then.pop(view)} | {"service_2.csv"}
    assert again == then


def test_later_files_change_nothing_in_the_backtests_forecast(orders, tmp_path):
    early, late = orders
    files = {"service_1.csv": early.write_csv(), "vehicles.csv": register("coach", 60)}
    resent = early.tail(200).with_columns(job_type=pl.lit("accident"))
    forecasts = []
    for name, december in {
        "plain": {"service_2.csv": late.write_csv()},
        "hindsight": {
            "service_2.csv": pl.concat([resent, late]).write_csv(),
            "vehicles_2021-12.csv": register("coach", 200),
        },
    }.items():
        root = make(tmp_path / name, files=files | december)
        assert run_workspace(root, direct=True) == 0
        forecasts.append(
            query(root, "SELECT forecast_as_of, forecast, low, high FROM mart.backtest")
        )
    assert forecasts[0] == forecasts[1] != []


def test_a_large_fleets_backtest_counts_the_same_sample_that_it_forecasts(
    orders, tmp_path, monkeypatch
):
    lines = pl.concat(orders)
    monkeypatch.setattr(backtest, "MOST_LINES", len(lines) - 10)
    assert run_workspace(make(tmp_path, files=lines.write_csv()), direct=True) == 0
    ((every, within, actual),) = query(
        tmp_path, "SELECT one_vehicle_in, within, actual FROM mart.backtest"
    )
    failures = len(lines.filter(pl.col("date_in") > date(2021, 7, 1), job_type="failure"))
    assert (every, within) == (2, True)
    assert 0 < actual < 0.8 * failures
