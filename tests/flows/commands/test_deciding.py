"""`fleetcare decide` and `fleetcare what-if`, on a workspace that has been run and mailed."""

import json
import tarfile

import pytest

from flows.commands.run import run_workspace
from tests.economies import REUSE, blank_charts, economise, few_simulations
from tests.mail_server import MailServer
from tests.simulators.simulated_fleet import SimulatedFleet
from tests.workspaces import call, configure, make, query
from transforms.workspace import Workspace

economies = economise(*REUSE, blank_charts, few_simulations)

COSTS = "policy.day_off_road_cost = 3000\npolicy.towing_cost = {}\n"
REASON = 'Müşteri said "no"\\\n= 1'


def files_of(root):
    return {path: path.stat().st_mtime_ns for path in root.rglob("*") if path.is_file()}


def test_what_if_foretells_a_run_and_a_decision_revises_the_report(tmp_path):
    root, lines = tmp_path / "fleet", SimulatedFleet(150, 0, ["7"]).run_to(731)
    with MailServer() as server:
        make(root, COSTS.format(6000) + server.settings(), lines.write_csv())
        run_workspace(root, direct=True)
        before = files_of(root)
        changes = "policy.towing_cost=20000", "decision.7=replace_at:40000"
        answer = json.loads(call("what-if", root, "--json", "--set", *changes).stdout)
        assert (files_of(root), answer["reused_models"]) == (before, True)
        assert query(root, "SELECT yearly_saving FROM mart.summary") == [
            (answer["now"]["yearly_saving"],)
        ]

        configure(root, COSTS.format(20_000) + server.settings())
        decided = call(
            "decide", root, "replace_at", "--part", 7, "--age", 40000, "--reason", REASON
        )
        assert decided.exit_code == run_workspace(root, direct=True) == 0
        names = "yearly_saving", "order_now_spend", "call_in_visits", "next_visit_parts"
        (stored,) = query(root, f"SELECT {', '.join(names)} FROM mart.summary")
        assert stored == pytest.approx([answer["then"][name] for name in names])
        assert query(root, "SELECT reason, applied FROM mart.decisions") == [(REASON, True)]
        revised = server.mail_of("boss")[1].get_body("plain").get_content()
        assert "It follows what was decided: part 7 (Replace at 40,000" in revised
        assert "1 decision is in force" in revised
    assert "replace_at" in call("decide", root).stdout
    call("decide", root, "follow_advice", "--part", "7", "--reason", "x")
    assert "Nothing has been decided" in call("decide", root).stdout
    call("backup", root, tmp_path / "backup.tar.gz")
    with tarfile.open(tmp_path / "backup.tar.gz") as backup:
        assert "./decisions.toml" in backup.getnames()
        assert any(Workspace(root).job_store.iterdir())
        assert not [name for name in backup.getnames() if "/jobs" in name]
    for arguments, complaint in (
        (("decide", "run_to_failure", "--part", "77", "--reason", "x"), "Did you mean 7?"),
        (("decide", "follow_advice", "--part", "77", "--reason", "x"), "Did you mean 7?"),
        (("decide", "replace_at", "--part", "7", "--reason", "x"), "age goes with replace_at"),
        (("decide", "run_to_failure", "--part", "7"), "reason"),
        (("what-if", "--set", "policy.towing=1"), "towing_cost"),
        (("what-if", "--set", "decision.9=run_to_failure"), "no part is called 9"),
    ):
        assert complaint in str(call(arguments[0], root, *arguments[1:]).exception)


def test_a_mistake_in_the_file_is_named_by_its_line(tmp_path):
    text = '[[decision]]\npart = "7"\naction = "cap_order"\nquantity = -1\nreason = "x"\n'
    (make(tmp_path) / "decisions.toml").write_text(text)
    assert "decisions.toml, line 4" in str(call("run", tmp_path, "--direct").exception)


def test_the_version_is_printed():
    assert call("--version").stdout.startswith("fleetcare 0.")


def test_a_decision_on_an_old_code_is_listed_and_lifted_under_its_successor(tmp_path):
    make(tmp_path, files="vehicle_id,date_in,part_code\nA,2024-01-05,old\nA,2024-01-20,new\n")
    (tmp_path / "corrections.toml").write_text('[successors]\nold = "new"')
    call("decide", tmp_path, "run_to_failure", "--part", "old", "--reason", "x")
    run_workspace(tmp_path, direct=True)
    assert "new" in call("decide", tmp_path).stdout
    call("decide", tmp_path, "follow_advice", "--part", "new", "--reason", "x")
    assert "Nothing has been decided" in call("decide", tmp_path).stdout
