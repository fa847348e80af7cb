"""Sharing a run's jobs among this machine's cores."""

import os
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, Executor, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from importlib import import_module
from operator import call
from threading import Thread
from typing import Any, cast

import psutil

from flows.engines.tuning import tune_process
from transforms.base.cgroup import cpu_limit
from transforms.base.memory import release_freed, usable_bytes

# Told how many jobs are done, and how many there are.
Counted = Callable[[int, int], None]

MOST_PROCESSES = 4
# With less in the archive, a few thousand lines, a helper has too little to do to repay its start.
_LEAST_BYTES = 300_000
_BYTES_PER_PROCESS = 400_000_000  # a helper's peak on the demo
# An idle helper gives back its memory after this long, and is started again when it is needed.
_IDLE_SECONDS = 60
_ENVIRONMENT = {"POLARS_MAX_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
# What the jobs need, so that it can be imported while a process has nothing else to do.
JOB_MODULES = (
    *("transforms.early_warning.scan", "transforms.life_models.batches"),
    *("transforms.steps.policies", "reports.page.drawing", "xlsxwriter"),
)


def usual_processes(archived_bytes: int) -> int:
    """How many processes a run on this much data is worth, its own included."""
    return most_processes() if archived_bytes >= _LEAST_BYTES else 1


def most_processes() -> int:
    """How many processes the cores and the memory allow a run, its own included."""
    from loky import cpu_count

    by_memory = usable_bytes() / _BYTES_PER_PROCESS
    return max(int(min(cpu_count(), cpu_limit() + 0.5, by_memory, MOST_PROCESSES)), 1)


class LocalJobs:
    """Runs jobs in this process and in its helpers, if it has any. It is a `RunJobs`."""

    def __init__(self, counted: Counted, pool: Executor | None = None, helpers: int = 0) -> None:
        self._counted, self._pool, self._helpers = counted, pool, helpers

    def __call__(self, jobs: Mapping[str, Callable[[], Any]]) -> dict[str, Any]:
        """Each process takes the next job when it is free."""
        waiting, results = deque(jobs), dict[str, Any]()
        first = _next(waiting)  # stays here, so that a lone job's data are not copied for nothing

        def work(carry_out: Callable[[Callable[[], Any]], Any], name: str | None) -> None:
            while name is not None:
                try:
                    results[name] = carry_out(jobs[name])
                except BaseException:
                    waiting.clear()
                    raise
                self._counted(len(results), len(jobs))
                name = _next(waiting)

        with ThreadPoolExecutor(max(self._helpers, 1)) as threads:
            remote = [
                threads.submit(work, self._submit, _next(waiting)) for _ in range(self._helpers)
            ]
            work(call, first)
        # This process stands in for a helper that was lost, say for want of memory.
        for future in remote:
            with suppress(BrokenExecutor):
                future.result()
        return {name: results[name] if name in results else job() for name, job in jobs.items()}

    def _submit(self, job: Callable[[], Any]) -> Any:
        return cast(Executor, self._pool).submit(_in_helper, job).result()


@contextmanager
def local_jobs(processes: int, counted: Counted) -> Iterator[LocalJobs]:
    """Start a helper for each process but this one, and stop them at the end."""
    if processes < 2:
        yield LocalJobs(counted)
        return
    with helper_pool(processes - 1, JOB_MODULES) as pool:
        pool.submit(int)  # starts the helpers, whose imports are done while the files are read
        yield LocalJobs(counted, pool, processes - 1)


@contextmanager
def helper_pool(helpers: int, modules: Sequence[str] = ()) -> Iterator[Executor]:
    """An executor whose processes import `modules` as they start, and end with this process."""
    # Unlike multiprocessing, loky neither forks Polars' threads nor runs the caller's script again.
    from loky import ProcessPoolExecutor

    # It replaces a helper that has grown large or was idle, which need not worry a user.
    warnings.filterwarnings("ignore", "A worker (was restarted|stopped)", module="loky")
    pool = ProcessPoolExecutor(
        helpers,
        timeout=_IDLE_SECONDS,
        initializer=_prepare_helper,
        initargs=(os.getpid(), modules),
        env=_ENVIRONMENT,
    )
    try:
        yield pool
    finally:
        pool.shutdown(kill_workers=True)


def _prepare_helper(run_pid: int, modules: Sequence[str]) -> None:
    Thread(target=_end_with_run, args=(run_pid,), daemon=True).start()
    tune_process()
    for name in modules:
        import_module(name)


def _in_helper(job: Callable[[], Any]) -> Any:
    try:
        return job()
    finally:
        release_freed()


def _end_with_run(pid: int) -> None:
    """End this helper when the run ends. A run that is killed cannot do that itself."""
    with suppress(psutil.NoSuchProcess):
        psutil.Process(pid).wait()
    os._exit(1)


def _next(waiting: deque[str]) -> str | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None
