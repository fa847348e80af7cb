"""Calling the flow from the command line."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from flows.operating.server_login import use_own_login
from flows.running.one_run import Request
from flows.settings.prefect_environment import prepare_prefect
from transforms.base.errors import FleetcareError
from transforms.workspace import Workspace


class NoServer(FleetcareError):
    """The Prefect server did not answer, so the flow never began."""


def run_as_flow(workspace: Workspace, request: Request) -> list[str]:
    """Run the flow, and return what went wrong without stopping it.

    It runs on the server in PREFECT_API_URL, or else on a temporary one on loopback.
    """
    use_own_login(workspace)
    # The log goes to the server only, since the terminal has the run's own progress.
    prepare_prefect(
        PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL="CRITICAL", PREFECT_LOGGING_INTERNAL_LEVEL="CRITICAL"
    )
    from prefect import get_client
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker
    from prefect.settings import PREFECT_API_URL, temporary_settings

    from flows.serving.prefect_flow import NEEDS_ATTENTION, monthly_run

    # Asking for a client starts the temporary server, which keeps the standard error it is given.
    with _standard_error_to(workspace.private / "prefect-server.log"):
        client = get_client(sync_client=True)
    if error := client.api_healthcheck():
        raise NoServer(
            f"The Prefect server at {client.api_url} does not answer ({error}). "
            "Start it, or run with --direct."
        )
    # Named, so that Dask workers report to this server and do not each start their own.
    with temporary_settings({PREFECT_API_URL: str(client.api_url)}):
        try:
            state = monthly_run(
                str(workspace.root), request.as_of, request.email, request.force, return_state=True
            )
        finally:
            for worker in (EventsWorker, APILogWorker):
                worker.drain_all()  # while the temporary server is still there
    if not state.is_completed():
        state.result()  # raises what stopped it
    return [str(state.message)] if state.name == NEEDS_ATTENTION else []


@contextmanager
def _standard_error_to(path: Path) -> Iterator[None]:
    original = os.dup(2)
    with path.open("wb") as log:
        os.dup2(log.fileno(), 2)
    try:
        yield
    finally:
        os.dup2(original, 2)
        os.close(original)
