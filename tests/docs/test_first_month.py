"""The manual's first month as a user gets it: no economies, and helpers on the other cores."""

import os
import re
import shlex
import subprocess
from pathlib import Path

import polars as pl

from tests.simulators.simulated_fleet import SimulatedFleet
from tests.workspaces import FLEETCARE, call, query

PAGE = Path(__file__).parents[2] / "docs" / "first-month.md"
# What conftest.py sets to keep each test to one core.
ONE_CORE = {"LOKY_MAX_CPU_COUNT", "POLARS_MAX_THREADS"}


def carry_out(command):
    """The exit code, and what was said. A run gets a process of its own."""
    _, *arguments = shlex.split(command)
    if arguments[0] != "run":
        done = call(*arguments)
        return done.exit_code, (done.output, done.exception)
    usual = {name: value for name, value in os.environ.items() if name not in ONE_CORE}
    done = subprocess.run([*FLEETCARE, *arguments], env=usual, capture_output=True, text=True)
    return done.returncode, done.stderr


def test_the_first_months_commands_work_in_their_order(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("exports").mkdir()
    lines = SimulatedFleet(40, 0, ["7"]).run_to(731)
    named = lines.with_columns(part_name=pl.col("part_code").replace({"7": "V-belt"}))
    named.write_csv("exports/service.csv")
    settings = Path("fleet/fleetcare.toml")
    for kind, block in re.findall(r"(?s)```(\w+)\n(.*?)```", PAGE.read_text()):
        if kind == "toml":
            heading = block.splitlines(keepends=True)[0]
            settings.write_text(settings.read_text("utf-8").replace(heading, block, 1), "utf-8")
        for command in block.splitlines() if kind == "sh" else ():
            exit_code, said = carry_out(command.replace("exports/*", "exports/service.csv"))
            assert exit_code == 0, (command, said)
    summary = "SELECT towing_cost, applied FROM mart.summary, mart.decisions"
    assert query(Path("fleet"), summary) == [(6000, True)]
