"""What carries a run's steps out. This one calls them; the Prefect flow makes them tasks."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Any, TypeVar

from flows.engines.progress import showing
from flows.settings.running import DaskSettings

Outcome = TypeVar("Outcome")


class Engine:
    """Carries out the steps of a run by calling them, and prints its progress."""

    _count: Callable[[int, int], None] | None = None

    def step(self, name: str, work: Callable[[], Outcome]) -> Outcome:
        """Carry out one step, and return what it returns."""
        with showing(name) as self._count:
            return work()

    def count(self, done: int, total: int) -> None:
        """Show how far the step in hand has got."""
        if self._count:
            self._count(done, total)

    def step_after(self, needs: Sequence[str], name: str, work: Callable[[], Outcome]) -> Outcome:
        """Carry out a step that builds on the steps named in `needs`, where they have run."""
        return self.step(name, work)

    def log(self, line: str, *, warning: bool = False) -> None:
        """Add to the log of the step in hand. A direct run keeps none; it prints its summary."""

    def fan_out(self, settings: DaskSettings) -> AbstractContextManager[Any]:
        """A context that gives the function by which the parts' jobs are run."""
        from flows.engines.fan_out import dask_jobs

        return dask_jobs(settings, self.count)

    def record(self, summary: Sequence[str], files: Sequence[dict[str, Any]]) -> None:
        """Tell what a run came to. `files` is its data-quality table."""
        print("\n".join(summary))
