"""Making workspaces, and reading what they publish."""

import shutil
import sys

import duckdb
import polars as pl
from typer.testing import CliRunner

from flows.cli.main import app
from transforms.warehouse.database import result_names
from transforms.workspace import Workspace

FLEETCARE = [sys.executable, "-P", "-c", "from flows.cli.main import main; main()"]
JANUARY = "work_order,vehicle_id,date_in,odometer,part_name\n1,A,2024-01-05,900,pump\n"
FEBRUARY = "work_order,vehicle_id,date_in,odometer,part_name\n2,A,2024-02-07,5000,belt\n"


def call(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def make(root, settings="", files=JANUARY):
    """`files` is one export's text, texts by file name, or a folder to copy."""
    (root / "inbox").mkdir(parents=True, exist_ok=True)
    configure(root, settings)
    if isinstance(files, str | dict):
        drop(root, {"service.csv": files} if isinstance(files, str) else files)
    else:
        shutil.copytree(files, root / "inbox", dirs_exist_ok=True)
    return root


def configure(root, settings):
    (root / "fleetcare.toml").write_text(f"intake.settle_seconds = 0\n{settings}", "utf-8")


def drop(root, files):
    for name, text in files.items():
        (root / "inbox" / name).write_text(text, encoding="utf-8")


def query(root, sql):
    with duckdb.connect(Workspace(root).snapshot, read_only=True) as warehouse:
        return warehouse.execute(sql).fetchall()


def published_results(root, views=()):
    """These views, or all, with figures rounded past what a reader could see."""
    with duckdb.connect(Workspace(root).snapshot, read_only=True) as warehouse:
        return {
            name: warehouse.sql(f"FROM mart.{name} ORDER BY ALL")
            .pl()
            .with_columns(pl.col(pl.Float64).round(8).round_sig_figs(6))
            .rows()
            for name in views or (*result_names(warehouse), "work_order_lines")
        }
