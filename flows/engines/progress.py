"""Showing on standard error which step a run is at."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def showing(step: str) -> Iterator[Callable[[int, int], None]]:
    """Gives a call that takes the jobs done and their number. A log gets one line for the step."""
    if not sys.stderr.isatty():
        print(f"{step} ...", file=sys.stderr)
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

    columns = f"{step:<12}", BarColumn(24), TaskProgressColumn(), TimeElapsedColumn()
    started = time.monotonic()
    # A step's own output must stay on its own stream.
    with Progress(
        *columns,
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
    ) as bar:
        task = bar.add_task(step, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
    print(f"{step} ... {time.monotonic() - started:.0f} s", file=sys.stderr)
