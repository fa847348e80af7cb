import json
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import pytest

from flows.demo import company
from flows.operating.server_login import guard_server
from flows.settings.file import load_settings
from tests.economies import REUSE, blank_charts, economise, few_simulations, undivided_demo
from tests.workspaces import FEBRUARY, JANUARY, call, make, query
from transforms.base.lock import hold_lock
from transforms.workspace import Workspace

economies = economise(*REUSE, blank_charts, few_simulations, undivided_demo)


def test_check_prints_the_accepted_rows_in_canonical_form(tmp_path):
    file = tmp_path / "servis.csv"
    rows = "ŞASİ NO;Giriş Tarihi;Birim Fiyat\n007;31.12.2024;1.299,99\n;01.02.2024;5\n"
    file.write_text(rows, encoding="cp1254")
    result = call("check", file, "--csv")
    (row,) = result.stdout.splitlines()[1:]
    assert {"007", "2024-12-31", "1299.99"} <= set(row.split(","))
    assert "line 3: vehicle_id is empty" in result.stderr


def test_init_makes_a_workspace_that_runs(tmp_path):
    assert call("init", tmp_path / "new").exit_code == 0
    assert "no files yet" in call("run", tmp_path / "new").stdout


def test_a_withdrawn_file_leaves_the_warehouse_and_can_come_back(tmp_path):
    make(tmp_path, files={"january.csv": JANUARY, "test.csv": FEBRUARY})
    counts = []
    for options in (["--reason", "test data"], ["--undo"]):
        assert call("withdraw", tmp_path, "test.csv", *options).exit_code == 0
        assert call("run", tmp_path, "--direct").exit_code == 0
        counts += query(tmp_path, "SELECT lines FROM mart.summary")
    assert counts == [(1,), (2,)]


def test_status_names_waiting_files_and_a_missing_month(tmp_path):
    make(tmp_path, files={"1.csv": JANUARY, "3.csv": FEBRUARY.replace("02-07", "03-05")})
    before = call("status", tmp_path, "--json")
    assert (before.exit_code, json.loads(before.stdout)["files_waiting"]) == (0, ["1.csv", "3.csv"])
    assert "no workshop orders for 2024-02" in call("run", tmp_path, "--direct").stdout
    after = call("status", tmp_path)
    assert (after.exit_code, "2024-02 (service)" in after.stdout) == (1, True)


def test_the_demo_has_a_previous_month_whose_lists_were_followed(tmp_path, monkeypatch):
    monkeypatch.setattr(company, "simulate_company", partial(company.simulate_company, 80))
    monkeypatch.setattr(company, "DEMO_SETTINGS", f"{company.DEMO_SETTINGS}[ranking]\ntop = 3\n")
    assert call("demo", tmp_path, "--direct").exit_code == 0
    assert sorted(path.name for path in tmp_path.glob("published/2*")) == ["2025-11", "2025-12"]
    ((previous, done, earned),) = query(
        tmp_path, "SELECT previous_as_of::TEXT, done_share, saving_earned FROM mart.summary"
    )
    assert (previous, done > 0.5, earned > 0) == ("2025-11-30", True, True)


def test_status_works_for_a_user_who_may_only_read():
    """Permissions do not bind root, who becomes nobody once all is imported."""
    program = (
        "import os, sys; from tests.workspaces import call; call('status', sys.argv[1]);"
        "os.geteuid() or os.setuid(65534); print(call('status', sys.argv[1], '--json').stdout)"
    )
    with tempfile.TemporaryDirectory() as folder:
        root = make(Path(folder))
        assert call("run", root, "--direct").exit_code == 0
        with hold_lock(Workspace(root)):
            subprocess.run(["chmod", "-R", "a+rX,a-w", root], check=True)
            done = subprocess.run(
                [sys.executable, "-c", program, root],
                capture_output=True,
                cwd=Path(__file__).parents[3],
            )
    status = json.loads(done.stdout)
    assert (status["as_of"], status["running"].split()[:2]) == (
        "2024-01-05",
        ["process", str(os.getpid())],
    )


@pytest.mark.parametrize(
    ("served", "setting", "is_open"),
    [(False, None, False), (True, None, True), (True, True, False), (False, False, True)],
)
def test_only_a_server_from_before_logins_stays_open(
    tmp_path, monkeypatch, served, setting, is_open
):
    monkeypatch.setattr(os, "environ", {})
    written = "" if setting is None else f"schedule.server_login = {str(setting).lower()}"
    workspace = Workspace(make(tmp_path, written))
    workspace.prefect_home.mkdir(parents=True)
    database = workspace.prefect_home / "prefect.db"
    if served:
        database.touch()
    said = guard_server(workspace, load_settings(workspace).schedule, 4200)
    database.touch()
    assert ("PREFECT_SERVER_API_AUTH_STRING" not in os.environ) == is_open
    assert ["server_login" in text for text in (said, call("status", tmp_path).stdout)] == [
        is_open
    ] * 2
