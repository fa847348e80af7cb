import os
import pty
import signal
import subprocess
import sys
import time
from configparser import ConfigParser
from functools import partial
from pathlib import Path

import psutil
import pytest

from flows.engines.local_jobs import local_jobs, usual_processes
from tests.mail_server import eventually
from transforms.base import cgroup
from transforms.base.memory import usable_bytes


def test_jobs_are_shared_counted_and_their_errors_come_back():
    counts = []
    with local_jobs(2, lambda *count: counts.append(count)) as run_jobs:
        ids = run_jobs({str(at): lambda: time.sleep(0.1) or os.getpid() for at in range(4)})
        with pytest.raises(ZeroDivisionError):
            run_jobs({"a": partial(time.sleep, 0.1), "b": lambda: 1 / 0})
    assert (list(ids), len(set(ids.values())), (4, 4) in counts) == (list("0123"), 2, True)


def test_a_lost_helpers_jobs_are_done_all_the_same():
    own = os.getpid()

    def job():
        if os.getpid() != own:
            os.kill(os.getpid(), signal.SIGKILL)
        time.sleep(0.3)
        return "done"

    with local_jobs(2, lambda *_: None) as run_jobs:
        for _ in range(2):
            assert run_jobs(dict.fromkeys("abc", job)) == dict.fromkeys("abc", "done")


def test_a_killed_runs_helper_ends_even_in_the_middle_of_a_job():
    program = """
import os, time
from flows.engines.local_jobs import local_jobs
run = os.getpid()
def job():
    if os.getpid() != run:
        print(os.getpid(), flush=True)
    time.sleep(300)
with local_jobs(2, print) as run_jobs:
    run_jobs(dict.fromkeys("ab", job))
"""
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE) as run:
        helper = psutil.Process(int(run.stdout.readline()))
        run.kill()

    def has_ended():
        try:
            return helper.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    assert eventually(has_ended, seconds=50)


def test_a_helper_that_has_grown_is_replaced_without_a_word():
    program = """
import os, time
from flows.engines.local_jobs import local_jobs
run = os.getpid()
def job():
    if os.getpid() != run:
        time.held = b"x" * 400_000_000
    time.sleep(1.1)
    return os.getpid()
with local_jobs(2, lambda *_: None) as run_jobs:
    print(len({pid for _ in range(2) for pid in run_jobs(dict.fromkeys("ab", job)).values()}))
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("3\n", "")


def test_a_terminal_shows_how_far_a_step_has_got():
    program = """
import time
from flows.engines.direct import Engine
engine = Engine()
engine.step("fit", lambda: (engine.count(1, 4), time.sleep(0.6), print("result")))
"""
    screen, terminal = pty.openpty()
    done = subprocess.run(
        [sys.executable, "-c", program],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "80"},
    )
    shown = os.read(screen, 100_000).decode()
    assert (done.stdout, "25%" in shown, "fit ... " in shown) == (b"result\n", True, True)


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        (
            "0::/system.slice/fleet.service",
            {
                "system.slice/fleet.service/memory.max": "max",
                "system.slice/memory.max": "2000000000",
                "system.slice/fleet.service/cpu.max": "120000 100000",
                "system.slice/cpu.max": "max 100000",
            },
        ),
        (
            "5:memory:/fleet.service\n3:cpu,cpuacct:/fleet.service",
            {
                "memory/fleet.service/memory.limit_in_bytes": "2000000000",
                "cpu,cpuacct/fleet.service/cpu.cfs_quota_us": "120000",
                "cpu,cpuacct/fleet.service/cpu.cfs_period_us": "100000",
                "cpu,cpuacct/cpu.cfs_quota_us": "-1",
                "cpu,cpuacct/cpu.cfs_period_us": "100000",
            },
        ),
    ],
)
def test_a_units_own_limits_are_followed(tmp_path, monkeypatch, membership, files):
    for name, text in (files | {"own": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    monkeypatch.setattr(cgroup, "MOUNT", tmp_path)
    monkeypatch.setattr(cgroup, "MEMBERSHIP", tmp_path / "own")
    assert (cgroup.memory_limit(), cgroup.cpu_limit()) == (2e9, 1.2)
    assert (usable_bytes() < 2e9, usual_processes(10**9)) == (True, 1)


@pytest.mark.parametrize("unit", ["fleetcare.service", "fleetcare-run.service"])
def test_systemd_is_told_to_spare_a_run_whose_helper_is_killed(unit):
    settings = ConfigParser(strict=False)
    settings.read(Path(__file__).parents[3] / "deploy" / unit)
    assert settings["Service"]["OOMPolicy"] == "continue"
