import shutil

import duckdb
import pytest

from transforms.base.errors import FleetcareError
from transforms.warehouse.database import MIGRATIONS, connect, format_version, migrate
from transforms.warehouse.results import load, store


def next_format(tmp_path, script):
    folder = shutil.copytree(MIGRATIONS, tmp_path / "migrations")
    (folder / "9000").mkdir()
    (folder / "9000" / "change.sql").write_text(script)
    return folder


def add_run(connection, run_id, status="good", backfill=False):
    connection.execute(
        "INSERT INTO mart.runs (run_id, status, backfill) VALUES (?, ?, ?)",
        [run_id, status, backfill],
    )
    store(connection, run_id, {"surveys": [{"survey": f"of run {run_id}"}]})


def test_views_show_the_latest_good_run_that_is_no_backfill():
    connection = connect()
    add_run(connection, 1)
    add_run(connection, 2)
    add_run(connection, 3, backfill=True)
    add_run(connection, 4, status="failed")
    assert connection.sql("SELECT survey FROM mart.surveys").fetchall() == [("of run 2",)]
    assert load(connection, 1, "surveys")["survey"].to_list() == ["of run 1"]


def test_figures_that_are_not_finite_are_stored_as_null():
    connection = connect()
    weights = {"weight_wait": float("nan"), "weight_price": float("inf"), "weight_vehicles": 0.5}
    store(connection, 1, {"surveys": [{"survey": "a", **weights}]})
    assert load(connection, 1, "surveys").select(*weights).row(0) == (None, None, 0.5)


def test_a_migration_keeps_results_and_reaches_the_views(tmp_path):
    connection = connect()
    add_run(connection, 1)
    script = "ALTER TABLE mart.surveys_history ADD COLUMN note VARCHAR DEFAULT 'new'"
    migrate(connection, next_format(tmp_path, script))
    assert connection.sql("SELECT survey, note FROM mart.surveys").fetchall() == [
        ("of run 1", "new")
    ]
    with pytest.raises(FleetcareError, match="format 9000"):
        migrate(connection)


def test_a_failed_migration_changes_nothing(tmp_path):
    connection = connect()
    add_run(connection, 1)
    before = format_version(connection)
    with pytest.raises(duckdb.Error):
        migrate(connection, next_format(tmp_path, "DELETE FROM mart.surveys_history; FROM absent"))
    assert format_version(connection) == before
    assert len(load(connection, 1, "surveys")) == 1
