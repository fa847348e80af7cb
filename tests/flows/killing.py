"""A run in a process of its own, which is killed at a given moment."""

import importlib
import multiprocessing
import os
import signal

import pytest

from flows.commands.run import run_workspace

# Each process is forked from one that has done the imports, which take longer than such a run.
_PROCESSES = multiprocessing.get_context("forkserver")
_PROCESSES.set_forkserver_preload(
    [__name__, "tests.economies", "flows.running.pipeline", "great_expectations"]
)


def run_until_killed(root, moment, economies):
    """That is when the function module:owner:name has returned for the first time."""
    process = _PROCESSES.Process(target=_run, args=(root, moment, economies))
    process.start()
    process.join(240)
    assert process.exitcode == -signal.SIGKILL


def _run(root, moment, economies):
    module, *owners, name = moment.split(":")
    owner = importlib.import_module(module)
    for inner in owners:
        owner = getattr(owner, inner)
    work = getattr(owner, name)

    def dying(*arguments, **keywords):
        work(*arguments, **keywords)
        os.kill(os.getpid(), signal.SIGKILL)

    for economy in economies:
        economy(pytest.MonkeyPatch())
    setattr(owner, name, dying)
    run_workspace(root, direct=True)
