"""Killed, out of disk, or crowded by another run or a reader."""

import gzip
import shutil
import subprocess
import sys
import threading

import pytest

from flows.commands.run import rebuild_workspace, run_workspace
from flows.running import pipeline
from tests.economies import (
    blank_charts,
    compiled_templates,
    copied_warehouse,
    economise,
    shared_validation,
)
from tests.flows.killing import run_until_killed
from tests.simulators.simulated_fleet import SimulatedFleet
from tests.workspaces import (
    FEBRUARY,
    FLEETCARE,
    JANUARY,
    call,
    drop,
    make,
    published_results,
    query,
)
from transforms.base.errors import FleetcareError
from transforms.base.lock import hold_lock
from transforms.intake.current import refresh_core
from transforms.workspace import Workspace

# No jobs are shared with other tests, so that a rebuild does them all again. Nor are there fewer
# simulations, since a command in another process leaves its plan in the workspace's store.
ECONOMIES = shared_validation, copied_warehouse, compiled_templates, blank_charts
economies = economise(*ECONOMIES)

# In the order of a run. Several lie inside a transaction, or between two writes.
MOMENTS = [
    "transforms.intake.archive:Archive:take_file",
    "transforms.warehouse.runs:start_run",
    "transforms.intake.loading:store_batch",
    "flows.running.pipeline:refresh_core",
    "flows.running.pipeline:store",
    "transforms.analysis:clean_records",
    "transforms.analysis:make_plans",
    "reports.build:typeset",
    "flows.running.pipeline:mark_good",
    "flows.running.pipeline:write_snapshot",
    "flows.running.pipeline:swap_folder",
    "flows.running.pipeline:Pipeline:publish",
]


def publication(root):
    files = (path for path in (root / "published").glob("[!.]*/*"))
    return {path.relative_to(root): path.read_bytes() for path in files}


@pytest.fixture(scope="module")
def late_file(tmp_path_factory):
    """A published workspace whose inbox has one more file, and its results before and after."""
    root = tmp_path_factory.mktemp("fleet") / "before"
    fleet = SimulatedFleet(40, seed=0, parts=["7"])
    make(root, files=fleet.run_to(710).write_csv())
    assert run_workspace(root, direct=True) == 0
    drop(root, {"late.csv": fleet.run_to(728).write_csv()})
    unbroken = shutil.copytree(root, root.with_name("unbroken"))
    assert run_workspace(unbroken, direct=True) == 0
    earlier, later = published_results(root), published_results(unbroken)
    assert later["call_ins"]
    assert later != earlier
    return root, earlier, later


@pytest.fixture(scope="module")
def battered(late_file):
    """One workspace takes every kill in turn, which spares most of them the reading of files."""
    return shutil.copytree(late_file[0], late_file[0].with_name("battered"))


@pytest.mark.parametrize("moment", MOMENTS)
def test_a_killed_run_leaves_a_whole_publication_and_the_next_completes(
    late_file, battered, tmp_path, moment
):
    before, earlier, expected = late_file
    run_until_killed(battered, moment, ECONOMIES)
    if moment not in MOMENTS[-2:]:
        assert publication(battered) == publication(before)
    assert publication(battered).keys() == publication(before).keys()
    assert published_results(battered) == (expected if moment == MOMENTS[-1] else earlier)
    assert "interrupted" in call("status", battered).stdout
    # After the other moments, the next kill's run shows that it gets further.
    if moment in (MOMENTS[4], MOMENTS[-4], *MOMENTS[-2:]):
        after = shutil.copytree(battered, tmp_path / "after")
        assert run_workspace(after, direct=True) == 0
        assert published_results(after) == expected


def test_a_run_after_a_decision_fits_nothing_and_agrees_with_a_rebuild(late_file, tmp_path):
    root = shutil.copytree(late_file[0].with_name("unbroken"), tmp_path / "decided")
    assert call("decide", root, "run_to_failure", "--part", 7, "--reason", "x").exit_code == 0
    with pytest.MonkeyPatch.context() as patch:
        for spared in (
            "transforms.life_models.part.fit_pooled",
            "flows.running.pipeline.refresh_core",
        ):
            patch.setattr(spared, None)
        assert run_workspace(root, direct=True) == 0
        decided = published_results(root)
        patch.setattr(pipeline, "refresh_core", refresh_core)
        with pytest.raises(RuntimeWarning, match="callable"):  # a rebuild trusts no kept result
            rebuild_workspace(root)
    assert rebuild_workspace(root) == 0
    assert late_file[2] != decided == published_results(root)


@pytest.mark.parametrize("kilobytes", [1, 1500])
def test_a_run_that_cannot_write_changes_nothing_and_the_next_completes(
    late_file, tmp_path, kilobytes
):
    before, earlier, expected = late_file
    root = shutil.copytree(before, tmp_path / "full")
    limited = ["bash", "-c", f'ulimit -f {kilobytes} && exec "$@"', "-", *FLEETCARE]
    failed = subprocess.run([*limited, "run", root, "--direct"], capture_output=True, text=True)
    assert (failed.returncode, "Traceback" in failed.stderr) == (1, False), failed.stderr
    assert (publication(root), published_results(root)) == (publication(before), earlier)
    assert run_workspace(root, direct=True) == 0
    assert published_results(root) == expected


@pytest.mark.parametrize("loss", ["nothing", "working database", "all but the archive"])
def test_the_archive_alone_rebuilds_the_same_results(late_file, tmp_path, loss):
    root = shutil.copytree(late_file[0].with_name("unbroken"), tmp_path / "copy")
    shutil.rmtree(root / "inbox")
    if loss != "nothing":
        Workspace(root).database.write_bytes(b"ruined" * 5000)
        with pytest.raises(FleetcareError, match="fleetcare rebuild"):
            run_workspace(root, direct=True)
    if loss == "all but the archive":
        shutil.rmtree(root / "published")
        Workspace(root).own_snapshot.unlink()
    assert rebuild_workspace(root) == 0
    assert published_results(root) == late_file[-1]
    runs = 1 if loss == "all but the archive" else 3
    kept = "SELECT count(*) FROM mart.summary_history JOIN mart.runs USING (run_id)"
    assert query(root, f"{kept} WHERE status = 'good'") == [(runs,)]


def test_a_backup_restores_to_a_workspace_with_nothing_to_do(late_file, tmp_path, capsys):
    backup, restored = tmp_path / "fleet.tar.gz", tmp_path / "restored"
    source = late_file[0].with_name("unbroken")
    assert call("backup", source, backup).exit_code == 0
    restored.mkdir()
    subprocess.run(["tar", "-xzf", backup, "-C", restored], check=True)
    assert run_workspace(restored, direct=True) == 0
    assert "Nothing is new" in capsys.readouterr().out
    assert run_workspace(restored, direct=True, force=True) == 0
    assert published_results(restored) == late_file[-1]


def test_a_second_run_says_who_holds_the_lock_or_waits(tmp_path):
    with hold_lock(Workspace(make(tmp_path))):
        second = subprocess.run([*FLEETCARE, "run", tmp_path], capture_output=True, text=True)
        codes = []
        patient = threading.Thread(
            target=lambda: codes.append(run_workspace(tmp_path, direct=True, wait_seconds=60))
        )
        patient.start()
        patient.join(1.5)
        assert codes == []
    patient.join()
    assert (second.returncode, codes) == (1, [0])
    assert "is in use by process" in second.stderr


def test_a_reader_and_a_managers_notes_block_nothing(tmp_path):
    run_workspace(make(tmp_path), direct=True)
    notes = tmp_path / "published" / "2024-01" / "notes.txt"
    notes.write_text("mine")
    reading = (
        "import duckdb, sys; db = duckdb.connect(sys.argv[1], read_only=True); print(flush=True);"
        "input(); print(db.sql('SELECT count(*) FROM mart.work_order_lines').fetchall())"
    )
    command = [sys.executable, "-c", reading, Workspace(tmp_path).snapshot]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as reader:
        reader.stdout.readline()
        drop(tmp_path, {"more.csv": FEBRUARY.replace("02-07", "01-27")})
        assert run_workspace(tmp_path, direct=True) == 0
        assert reader.communicate(b"\n")[0].strip() == b"[(1,)]"
    assert query(tmp_path, "SELECT count(*) FROM mart.work_order_lines") == [(2,)]
    assert notes.read_text() == "mine"


def test_a_file_too_large_for_the_memory_is_refused_and_the_rest_are_published(tmp_path):
    with gzip.open(make(tmp_path) / "inbox" / "huge.csv.gz", "wt", compresslevel=1) as file:
        file.write("vehicle_id,date_in\n" + "B,2024-01-06\n" * 2_000_000)
    limited = ["bash", "-c", 'ulimit -v 8000000 && exec "$@"', "-", *FLEETCARE]
    done = subprocess.run([*limited, "run", tmp_path, "--direct"], capture_output=True, text=True)
    assert done.returncode == 1
    assert "Refused huge.csv.gz: Reading the file would take" in done.stderr
    assert query(tmp_path, "SELECT lines FROM mart.summary") == [(1,)]


def test_a_file_that_keeps_killing_the_run_is_refused(tmp_path):
    make(tmp_path, files={"a.csv": FEBRUARY, "b.csv": JANUARY})
    for _ in range(2):
        run_until_killed(tmp_path, "transforms.intake.loading:read_export", ECONOMIES)
    assert run_workspace(tmp_path, direct=True) == 1
    assert query(tmp_path, "SELECT status FROM mart.intake") == [("refused",), ("loaded",)]
