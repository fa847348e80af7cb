"""Giving work a head start on a second thread, while the steps in hand leave a core idle."""

from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager

from transforms.analysis import HEAD_STARTS
from transforms.base.jobs import RunJobs
from transforms.steps.graph import Graph


@contextmanager
def second_thread(*, is_wanted: bool) -> Iterator[Executor | None]:
    """What still waits for the thread at the end, as after a failure, is dropped."""
    thread = ThreadPoolExecutor(1) if is_wanted else None
    try:
        yield thread
    finally:
        if thread:
            thread.shutdown(cancel_futures=True)


def in_turn(graph: Graph, thread: Executor | None, run_step: RunJobs) -> Iterator[str]:
    """The names of the steps, each to be run before the next is asked for.

    With a thread, those of `HEAD_STARTS` are started on it, and get their turn only when another
    step needs them, or at the end.
    """
    head_starts = HEAD_STARTS if thread else {}

    def with_needs(name: str) -> Iterator[str]:
        if graph.is_done(name):
            return
        for needed in graph.needs(name):
            yield from with_needs(needed)
        yield name
        for other, after in head_starts.items():
            if thread and after == name and graph.is_ready(other):
                graph.start(other, thread, run_step)

    for name in sorted(graph, key=head_starts.__contains__):
        yield from with_needs(name)
