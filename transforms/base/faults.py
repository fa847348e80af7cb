"""Keeping a fault in one part's job, or in an extra, from costing the whole report."""

import traceback
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from transforms.base.errors import FleetcareError
from transforms.base.jobs import RunJobs
from transforms.base.messages import Message, notice

Notices = list[Mapping[str, Any]]


@dataclass(frozen=True)
class _Fault:
    cause: str
    trace: str


def each_alone(
    run_jobs: RunJobs, jobs: Mapping[str, Callable[[], Any]]
) -> tuple[dict[str, Any], dict[str, str]]:
    """The results of the jobs that gave one, and the cause for each job that raised."""
    outcomes = run_jobs({name: partial(_caught, job) for name, job in jobs.items()})
    faults = {name: found for name, found in outcomes.items() if isinstance(found, _Fault)}
    for name, fault in faults.items():
        # The trace is for whoever mends the fault. The tests turn this warning into an error.
        warnings.warn(f"fleetcare left out {name}:\n{fault.trace}", RuntimeWarning, stacklevel=2)
    results = {name: found for name, found in outcomes.items() if name not in faults}
    return results, {name: fault.cause for name, fault in faults.items()}


def each_part(
    run_jobs: RunJobs, jobs: Mapping[str, Callable[[], Any]], what: Message
) -> tuple[dict[str, Any], Notices]:
    """The same for jobs by part code, with a notice for each part that is left without `what`."""
    results, causes = each_alone(run_jobs, jobs)
    return results, [
        left_out(Message("{what} of {code}", what=what, code=code), cause, code)
        for code, cause in causes.items()
    ]


def left_out(what: Message, cause: str, part_code: str | None = None) -> Mapping[str, Any]:
    """A row of mart.notices, which is also mailed to operations."""
    message = Message(
        "A fault in fleetcare has left out {what}. The rest of the report stands. The cause, for "
        "whoever maintains fleetcare: {cause}",
        what=what,
        cause=cause,
    )
    return notice("fault", "error", message, part_code)


def _caught(job: Callable[[], Any]) -> Any:
    try:
        return job()
    # Wrong settings, a full disk and a lack of memory are not this job's alone, and can be mended.
    except (FleetcareError, OSError, MemoryError):
        raise
    except Exception as error:
        first_line = str(error).partition("\n")[0]
        return _Fault(f"{type(error).__name__}: {first_line}", traceback.format_exc())
