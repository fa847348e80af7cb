"""Starting a run from Python or the command line, directly or as a Prefect flow."""

import sys
from contextlib import suppress
from datetime import date
from pathlib import Path

from flows.engines.direct import Engine
from flows.operating.delivery import record_failure_to_start
from flows.operating.journal import Journal
from flows.running.one_run import Request, has_work, in_plain_words, run_once, send_owed_mail
from flows.settings.file import check_is_workspace
from transforms.base.errors import FleetcareError
from transforms.base.lock import WorkspaceBusy, hold_lock
from transforms.workspace import Workspace


def run_workspace(
    root: Path,
    *,
    as_of: date | None = None,
    direct: bool = False,
    email: bool = True,
    force: bool = False,
    wait_seconds: float = 0,
) -> int:
    """Do what `fleetcare run` does, with the same options, and return its exit code.

    Raises FleetcareError if the run fails. Prefect is slow to start, so it is spared when nothing
    is new.
    """
    return _carry_out(root, Request(as_of, email, force), direct, wait_seconds)


def rebuild_workspace(root: Path) -> int:
    """Do what `fleetcare rebuild` does, and return its exit code."""
    return _carry_out(root, Request(email=False, force=True, rebuild=True), True, 0)


def send_waiting_mail(root: Path) -> int:
    """Do what `fleetcare send-mail` does, and return its exit code."""
    workspace = Workspace(root.resolve())
    check_is_workspace(workspace)
    problems = []
    # A run that holds the lock sends the mail itself.
    with in_plain_words(workspace), suppress(WorkspaceBusy), hold_lock(workspace):
        problems = send_owed_mail(workspace)
    return _exit_code(problems)


def _carry_out(root: Path, request: Request, direct: bool, wait_seconds: float) -> int:
    workspace = Workspace(root.resolve())
    check_is_workspace(workspace)  # a wrong folder gets no lock file
    with in_plain_words(workspace), hold_lock(workspace, wait_seconds):
        if direct or not has_work(workspace, request):
            problems = run_once(workspace, request, Engine())
        else:
            problems = _run_on_prefect(workspace, request)
    return _exit_code(problems)


def _exit_code(problems: list[str]) -> int:
    for problem in problems:
        print(problem, file=sys.stderr)
    return 1 if problems else 0


def _run_on_prefect(workspace: Workspace, request: Request) -> list[str]:
    began = Journal(workspace).runs_begun
    try:
        from flows.serving.prefect_launch import run_as_flow

        return run_as_flow(workspace, request)
    except Exception as error:
        if Journal(workspace).runs_begun > began:  # the run has told of its own failure
            raise
        failure = error
        if not isinstance(error, FleetcareError):
            failure = FleetcareError(
                f"Prefect could not start the run ({type(error).__name__}: {error}). "
                "Mend that, or run with --direct."
            )
        record_failure_to_start(workspace, failure, email=request.email)
        raise failure from None
