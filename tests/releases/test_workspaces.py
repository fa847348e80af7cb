"""A workspace that a release's own code wrote opens whole."""

import shutil
from collections import Counter

import duckdb
import pytest

from flows.commands.run import rebuild_workspace, run_workspace
from tests.economies import (
    blank_charts,
    compiled_templates,
    economise,
    few_simulations,
    shared_jobs,
    shared_validation,
)
from tests.mail_server import MailServer
from tests.releases.released import ROOT, run_with
from tests.simulators.simulated_fleet import SimulatedFleet
from tests.workspaces import call, drop, make, query
from transforms.warehouse.database import connect, format_version
from transforms.workspace import Workspace

economies = economise(
    shared_jobs, shared_validation, compiled_templates, blank_charts, few_simulations
)

# Three commands in one process, since a release's imports take as long as its run.
TWO_MONTHS = """
import shutil, sys
from flows.cli.main import main
root, second = sys.argv[1:]
def call(*arguments):
    sys.argv[1:] = arguments
    try:
        main()
    except SystemExit as end:
        assert not end.code, arguments
call("run", root, "--direct")
shutil.move(second, f"{root}/inbox")
call("withdraw", root, "test.csv")
call("run", root, "--direct")
"""
CORRECTION = '[[correction]]\nreason = "A test bench"\nwhere = { vehicle_id = "3" }\ndrop = true\n'
CORRECTION += (
    '[[correction]]\nreason = "A crash"\nwhere.job_type = "Onarım"\nset.job_type = "accident"\n'
)
# The release rejects the first line, and loads the second only by its correction.
WORDS = "vehicle_id,date_in,job_type\nW1,2021-05-05,Garanti\nW2,2021-05-05,Onarım\nW3,2021-05-05,\n"


def tables(database, like=None):
    """Each table's columns and rows; with `like`, only the tables and columns that it has."""
    with duckdb.connect(database, read_only=True) as warehouse:
        listed = "SELECT schema_name || '.' || table_name FROM duckdb_tables"
        found = {}
        for name in like or [name for (name,) in warehouse.sql(listed).fetchall()]:
            columns = like[name][0] if like else warehouse.table(name).columns
            rows = warehouse.table(name).select(*columns).fetchall()
            found[name] = columns, Counter(map(repr, rows))
        return found


def lost(before, database):
    after = tables(database, before)
    return {name: gone for name, (_, rows) in before.items() if (gone := rows - after[name][1])}


@pytest.fixture(scope="module")
def mail():
    with MailServer() as server:
        yield server


@pytest.fixture(scope="module")
def written(release, mail, tmp_path_factory):
    """Two mailed months, a correction, a withdrawn file and the release's own templates."""
    fleet, root = SimulatedFleet(40, seed=0, parts=["7"]), tmp_path_factory.mktemp("old") / "fleet"
    make(root, mail.settings(), {"first.csv": fleet.run_to(700).write_csv()})
    drop(
        root,
        {
            "stock.csv": "part_code,on_hand\n7,5\n",
            "test.csv": "vehicle_id,date_in\nT,2021-05-05",
            "words.csv": WORDS,
        },
    )
    (root / "corrections.toml").write_text(CORRECTION, encoding="utf-8")
    shutil.copytree(release / "reports" / "templates", root / "templates")
    sent = len(mail.mail_of("boss"))
    fleet.run_to(731).write_csv(second := root.with_name("second.csv"))
    run_with(release, TWO_MONTHS, root, second)
    assert len(mail.mail_of("boss")) == sent + 2
    return root, fleet.run_to(762).write_csv()


@pytest.fixture
def root(written, tmp_path):
    return shutil.copytree(written[0], tmp_path / "fleet")


def test_no_released_migration_is_edited(release):
    for script in release.glob("transforms/warehouse/migrations/*/*"):
        assert script.read_bytes() == (ROOT / script.relative_to(release)).read_bytes()


def test_the_migration_loses_no_row(root):
    database = Workspace(root).database
    before = tables(database)
    assert all(before[name][1] for name in ("raw.rows", "mart.call_ins_history", "core.stock"))
    with connect(database) as connection:
        assert format_version(connection) == format_version(connect())
    assert lost(before, database) == {}


def test_status_reads_the_old_snapshot(root):
    assert "as of 2021-12-27, mailed" in call("status", root).stdout


def run(root):
    return run_workspace(root, direct=True)


@pytest.mark.parametrize("upgrade", [run, rebuild_workspace])
def test_past_runs_corrections_and_sent_mail_outlive_the_upgrade(written, root, mail, upgrade):
    before = tables(Workspace(root).database)
    history = {name: rows for name, rows in before.items() if name.startswith("mart.")}
    decided = "FROM mart.corrections, (SELECT list(status ORDER BY file) FROM mart.intake)"
    was, sent = query(root, decided), len(mail.mail_of("boss"))
    assert upgrade(root) == 0
    assert run_workspace(root, direct=True) == 0
    assert query(root, "SELECT run_id FROM mart.current_run") == [(3,)]
    assert lost(history, Workspace(root).snapshot) == {}
    assert query(root, decided) == was
    mended = "SELECT job_type FROM mart.work_order_lines WHERE file = 'words.csv' ORDER BY line"
    assert query(root, mended) == [("failure",), ("accident",), ("failure",)]
    # The month is known to have been mailed: it goes out again only if its findings changed.
    assert all("[Revision 1]" in one["Subject"] for one in mail.mail_of("boss")[sent:])

    if upgrade is run:
        drop(root, {"third.csv": written[1]})
        assert run(root) == 0
        assert "January 2022" in mail.mail_of("boss")[-1]["Subject"]
        assert query(root, "SELECT previous_as_of::TEXT FROM mart.summary") == [("2021-12-27",)]
