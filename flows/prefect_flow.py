"""The pipeline as a Prefect flow, a task for each step."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from flows.pipeline import Pipeline

# Prefect reads these when it is imported.
_NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
}
_DEFAULTS = {
    "PREFECT_LOGGING_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_INTERNAL_LEVEL": "CRITICAL",
    "PREFECT_SERVER_ALLOW_EPHEMERAL_MODE": "true",
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "180",
    "PYTHONSAFEPATH": "1",  # its server must not import from the current folder
}


def run_as_flow(pipeline: Pipeline) -> list[tuple[str, str]]:
    """Uses the server in PREFECT_API_URL, or else starts a temporary one on loopback."""
    os.environ.update({**_DEFAULTS, **os.environ, **_NO_TELEMETRY})
    from prefect import flow, get_client, task
    from prefect.cache_policies import NO_CACHE
    from prefect.events.worker import EventsWorker

    def as_task(name: str, work: Callable[[], Any]) -> Any:
        # Results are handed over outside Prefect, which would walk every row of them.
        outcome = []
        task(name=name, cache_policy=NO_CACHE)(lambda: outcome.append(work()))()
        return outcome[0]

    @flow(name="fleetcare")
    def monthly_run() -> list[tuple[str, str]]:
        return pipeline.run(as_task)

    # Asking for a client starts the temporary server, which keeps the standard error it is given.
    with _standard_error_to(pipeline.workspace.private / "prefect-server.log"):
        get_client(sync_client=True)
    try:
        return monthly_run()
    finally:
        EventsWorker.drain_all()  # while the temporary server is still there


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
