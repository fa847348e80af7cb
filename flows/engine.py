"""What carries a run's steps out. This one calls them; flows/prefect_flow.py makes them tasks."""

import sys
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Any, TypeVar

from flows.operating.settings import DaskSettings

Outcome = TypeVar("Outcome")


class Engine:
    def step(self, name: str, work: Callable[[], Outcome]) -> Outcome:
        print(f"{name} ...", file=sys.stderr)
        return work()

    def fan_out(self, settings: DaskSettings) -> AbstractContextManager[Any]:
        from flows.fan_out import fan_out

        return fan_out(settings, as_prefect_tasks=False)

    def record(self, summary: Sequence[str], files: Sequence[dict[str, Any]]) -> None:
        """Tell what a run came to. `files` is its data-quality table."""
        print("\n".join(summary))
