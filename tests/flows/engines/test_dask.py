"""Two real worker processes on loopback, which see no workspace."""

import shutil
import sys
from contextlib import ExitStack

import psutil
import pytest
from distributed import Client, LocalCluster

from flows.commands.run import run_workspace
from flows.demo.company import write_demo
from flows.engines import fan_out
from tests.economies import (
    blank_charts,
    compiled_templates,
    copied_warehouse,
    economise,
    shared_validation,
    undivided_demo,
)
from tests.mail_server import free_port
from tests.workspaces import configure, make, published_results
from transforms.base.errors import FleetcareError
from transforms.workspace import Workspace

# None of these changes a job of the analysis, since no economy reaches a worker.
economies = economise(
    shared_validation, copied_warehouse, compiled_templates, blank_charts, undivided_demo
)

SETTINGS = 'ranking.top = 1\nranking.pin = ["0047-10", "0042-10"]\n'
# Loaded into a worker, it kills that worker in the middle of its first job.
DOOMED = """
import os, signal
import transforms.life_models.part
transforms.life_models.part.fit_pooled = lambda *_, **__: os.kill(os.getpid(), signal.SIGKILL)
"""


@pytest.fixture(scope="module")
def in_process(tmp_path_factory):
    root = tmp_path_factory.mktemp("dask") / "fleet"
    write_demo(Workspace(root), vehicles=40)
    configure(root, SETTINGS)
    run_workspace(root, direct=True)
    assert all(published_results(root, ["next_visit", "screened_parts"]).values())
    return root


def results_with(dask, in_process, tmp_path):
    root = shutil.copytree(in_process, tmp_path / "fleet")
    configure(root, SETTINGS + dask)
    shutil.rmtree(Workspace(root).job_store)
    assert run_workspace(root, direct=True, force=True) == 0
    return published_results(root)


def test_a_local_cluster_gives_the_same_results(in_process, tmp_path):
    assert results_with("dask.workers = 2", in_process, tmp_path) == published_results(in_process)


def test_a_run_survives_losing_one_of_a_schedulers_workers(in_process, tmp_path):
    (tmp_path / "doomed.py").write_text(DOOMED)
    with ExitStack() as stack:
        cluster = stack.enter_context(
            LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0")
        )
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        command += ["--no-nanny", "--no-dashboard", "--nthreads", "1", "--host", "127.0.0.1"]
        doomed, sound = (
            stack.enter_context(psutil.Popen(command + more, cwd=tmp_path))
            for more in (["--preload", "doomed.py"], [])
        )
        for worker in (doomed, sound):
            stack.callback(lambda worker=worker: worker.poll() is None and worker.kill())
        stack.enter_context(Client(cluster)).wait_for_workers(2, timeout=120)
        found = results_with(
            f'dask.scheduler = "{cluster.scheduler_address}"', in_process, tmp_path
        )
        assert (doomed.poll(), sound.poll()) == (-9, None)
    assert found == published_results(in_process)


def test_a_scheduler_that_does_not_answer_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(fan_out, "CONNECT_SECONDS", 1)
    make(tmp_path, f'dask.scheduler = "tcp://127.0.0.1:{free_port()}"')
    with pytest.raises(FleetcareError, match=r"dask\.scheduler .* does not answer"):
        run_workspace(tmp_path, direct=True)
