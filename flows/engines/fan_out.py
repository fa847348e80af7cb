"""Running the parts' analyses on Dask. A job carries its own data, so workers need no warehouse."""

import logging
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from contextvars import copy_context
from operator import call
from pkgutil import resolve_name
from typing import Any

from flows.engines.local_jobs import Counted
from flows.settings.running import DaskSettings
from transforms.base.errors import FleetcareError, UsageError
from transforms.base.jobs import RunJobs, run_in_process

CONNECT_SECONDS = 30
WORKER_SECONDS = 120
Job = Callable[[], Any]


@contextmanager
def dask_jobs(
    settings: DaskSettings,
    counted: Counted | None = None,
    client: str = "distributed:Client",
    caller: Callable[[str], Callable[[Job], Any]] = lambda name: call,
) -> Iterator[RunJobs]:
    """`client` names the class that connects, and `caller` gives what calls the job of a name."""
    if not settings.is_used:
        yield run_in_process
        return
    with ExitStack() as stack:
        connected = _connect(settings, stack, client)
        # A client may send its context along. This one can travel; a step's holds the warehouse.
        context = copy_context()

        def run_jobs(jobs: Mapping[str, Job]) -> dict[str, Any]:
            futures = {
                name: context.run(connected.submit, caller(name), job, pure=False)
                for name, job in jobs.items()
            }
            return _gather(connected, futures, counted)

        yield run_jobs


def _connect(settings: DaskSettings, stack: ExitStack, client: str) -> Any:
    try:
        from distributed import LocalCluster

        connect = resolve_name(client)
    except ImportError as error:
        raise UsageError('[dask] needs its extra: pip install ".[dask]"') from error
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    cluster = settings.scheduler or stack.enter_context(
        LocalCluster(
            n_workers=settings.workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            silence_logs=logging.CRITICAL,  # a job's own error still comes back
        )
    )
    try:
        return stack.enter_context(connect(cluster, timeout=CONNECT_SECONDS, set_as_default=False))
    except OSError as error:
        raise FleetcareError(f"dask.scheduler {cluster} does not answer: {error}") from error


def _gather(client: Any, futures: dict[str, Any], counted: Counted | None) -> dict[str, Any]:
    """Dask gives a lost worker's jobs to the others, but would wait for ever with none left."""
    while (done := sum(future.done() for future in futures.values())) < len(futures):
        if counted:
            counted(done, len(futures))
        try:
            client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError as error:
            raise FleetcareError("The Dask scheduler has no workers.") from error
        time.sleep(0.1)
    return dict(zip(futures, client.gather(list(futures.values())), strict=True))
