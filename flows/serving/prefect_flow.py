"""The Prefect flow: a run with a task for each step."""

import errno
import logging
import re
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import duckdb

from flows.settings.prefect_environment import prepare_prefect

prepare_prefect()

from prefect import flow, get_run_logger, task
from prefect.artifacts import create_markdown_artifact, create_table_artifact
from prefect.cache_policies import NO_CACHE
from prefect.states import Completed, State

from flows.engines.direct import Engine, Outcome
from flows.running.one_run import Request, run_once, send_owed_mail
from flows.serving.dask_tasks import dask_tasks
from flows.settings.file import check_is_workspace
from flows.settings.running import DaskSettings, Trigger
from transforms.base.errors import FleetcareError
from transforms.base.lock import hold_lock
from transforms.workspace import Workspace

RETRY_SECONDS = [2.0, 10.0, 30.0]
NEEDS_ATTENTION = "NeedsAttention"
LOCK_SECONDS = 3600
# A step is not tried again after these errors, which waiting does not mend.
_LASTING = {errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EACCES, errno.EROFS, errno.ENOENT}


@flow(name="fleetcare")
def monthly_run(
    workspace: str,
    as_of: date | None = None,
    email: bool = True,
    force: bool = False,
    trigger: Trigger = "manual",
) -> State:
    """Load the inbox, analyse it, publish the report and mail it."""
    for logger in ("prefect.flow_runs", "prefect.task_runs", "prefect.engine"):
        logging.getLogger(logger).addFilter(_spare_traceback)
    folder = Workspace(Path(workspace).resolve())
    check_is_workspace(folder)
    with hold_lock(folder, LOCK_SECONDS):
        problems = run_once(folder, Request(as_of, email, force, trigger), PrefectEngine())
    return _ending(problems)


@flow(name="fleetcare-mail")
def waiting_mail(workspace: str) -> State:
    """Send the mail that is still owed."""
    folder = Workspace(Path(workspace).resolve())
    check_is_workspace(folder)
    with hold_lock(folder, LOCK_SECONDS):
        return _ending(send_owed_mail(folder))


def _ending(problems: list[str]) -> State:
    """A run needs attention if it has published, but refused a file or could not mail."""
    return Completed(name=NEEDS_ATTENTION, message="\n".join(problems)) if problems else Completed()


class PrefectEngine(Engine):
    """Makes each step a task of the running flow, with its dependencies, retries and log."""

    def __init__(self) -> None:
        self._finished: dict[str, State] = {}

    def step(self, name: str, work: Callable[[], Outcome]) -> Outcome:
        return self.step_after((), name, work)

    def step_after(self, needs: Sequence[str], name: str, work: Callable[[], Outcome]) -> Outcome:
        call = partial(Engine.step, self, name, work)

        def carry_out() -> Outcome:
            return call()

        carry_out.__qualname__ = name  # Prefect tells tasks apart by their functions' names
        as_task = task(
            name=name,
            task_run_name=name,
            cache_policy=NO_CACHE,
            persist_result=False,
            retries=len(RETRY_SECONDS),
            retry_delay_seconds=RETRY_SECONDS,
            retry_condition_fn=_is_transient,
        )(carry_out)
        before = [self._finished[need] for need in needs if need in self._finished]
        state = as_task(wait_for=before, return_state=True)
        self._finished[name] = state
        return state.result()

    def log(self, line: str, *, warning: bool = False) -> None:
        get_run_logger().log(logging.WARNING if warning else logging.INFO, "%s", line)

    def fan_out(self, settings: DaskSettings) -> AbstractContextManager[Any]:
        return dask_tasks(settings, self.count)

    def record(self, summary: Sequence[str], files: Sequence[dict[str, Any]]) -> None:
        super().record(summary, files)
        text = "\n".join(f"- {_literal(line)}" for line in summary)
        create_markdown_artifact(text, "fleetcare-summary", "What the run came to")
        create_table_artifact(list(files), "fleetcare-data-quality", "The rows of each file")


def _is_transient(task: object, task_run: object, state: State) -> bool:
    """A share that drops out, a file held by a virus scanner, a broken connection."""
    error = state.data
    if isinstance(error, duckdb.IOException):
        return "No space left" not in str(error)
    return isinstance(error, OSError) and error.errno not in _LASTING


def _spare_traceback(record: logging.LogRecord) -> bool:
    """A mistake that a user can mend is logged by its message alone."""
    if record.exc_info and isinstance(record.exc_info[1], FleetcareError):
        record.exc_info = None
    return True


def _literal(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>&])", r"\\\1", " ".join(text.split()))
