"""`fan_out`, which chose between plain Dask jobs and Prefect's tasks by a flag."""

from contextlib import AbstractContextManager

from flows.engines.fan_out import dask_jobs
from flows.engines.local_jobs import Counted
from flows.serving.dask_tasks import dask_tasks
from flows.settings.running import DaskSettings
from transforms.base.jobs import RunJobs


def fan_out(
    settings: DaskSettings, *, as_prefect_tasks: bool, counted: Counted | None = None
) -> AbstractContextManager[RunJobs]:
    return dask_tasks(settings, counted) if as_prefect_tasks else dask_jobs(settings, counted)
