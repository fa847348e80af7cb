"""Work on one part at a time, which can be done in another process."""

from collections.abc import Callable, Mapping
from typing import Any

# Each job is a picklable call that carries all its data. Returns their results by name.
RunJobs = Callable[[Mapping[str, Callable[[], Any]]], dict[str, Any]]


def run_in_process(jobs: Mapping[str, Callable[[], Any]]) -> dict[str, Any]:
    return {name: job() for name, job in jobs.items()}
