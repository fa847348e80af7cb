import re
import runpy
import shlex
from pathlib import Path

import polars as pl

from tests.simulators.simulated_fleet import SimulatedFleet
from tests.workspaces import call, query

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"


def test_every_link_leads_to_a_file_and_a_heading():
    dead = []
    for page in (*ROOT.glob("*.md"), *DOCS.rglob("*.md")):
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / file if file else page
            text = target.read_text("utf-8") if anchor and target.is_file() else ""
            headings = (re.sub(r"[^\w -]", "", one) for one in re.findall(r"(?m)^#+ (.*)", text))
            anchors = ["", *(heading.lower().replace(" ", "-") for heading in headings)]
            if not target.exists() or anchor not in anchors:
                dead.append((page.name, file, anchor))
    assert dead == []


def test_the_reference_is_that_of_the_docstrings():
    written = runpy.run_path(str(DOCS / "write_reference.py"))["page"]()
    assert (DOCS / "python-reference.md").read_text("utf-8") == written + "\n"


def test_the_first_months_commands_work_in_their_order(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("exports").mkdir()
    lines = SimulatedFleet(40, 0, ["7"]).run_to(731)
    named = lines.with_columns(part_name=pl.col("part_code").replace({"7": "V-belt"}))
    named.write_csv("exports/service.csv")
    settings = Path("fleet/fleetcare.toml")
    for kind, block in re.findall(r"(?s)```(\w+)\n(.*?)```", (DOCS / "first-month.md").read_text()):
        if kind == "toml":
            heading = block.splitlines(keepends=True)[0]
            settings.write_text(settings.read_text("utf-8").replace(heading, block, 1), "utf-8")
        for command in block.splitlines() if kind == "sh" else ():
            done = call(*shlex.split(command.replace("exports/*", "exports/service.csv"))[1:])
            assert done.exit_code == 0, (command, done.output, done.exception)
    summary = "SELECT towing_cost, applied FROM mart.summary, mart.decisions"
    assert query(Path("fleet"), summary) == [(6000, True)]
