"""Jobs on Dask as tasks of the running flow, so that Prefect shows each part."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

from flows.engines.fan_out import Job, dask_jobs
from flows.engines.local_jobs import Counted
from flows.settings.running import DaskSettings
from transforms.base.jobs import RunJobs


def dask_tasks(settings: DaskSettings, counted: Counted | None) -> AbstractContextManager[RunJobs]:
    """As `dask_jobs`, with a task run named after each job."""
    return dask_jobs(settings, counted, "prefect_dask.client:PrefectDaskClient", _as_task)


def _as_task(name: str) -> Callable[[Job], Any]:
    from prefect import task
    from prefect.cache_policies import NO_CACHE

    # Prefect formats a run's name, and part codes are users' text.
    literal = name.replace("{", "{{").replace("}", "}}")
    return task(name="part", task_run_name=literal, cache_policy=NO_CACHE)(_call)


def _call(job: Job) -> Any:
    return job()
