import weakref
from dataclasses import dataclass

import numpy as np
import pytest

from transforms.steps.graph import Graph, StepResult


@dataclass(frozen=True)
class Made(StepResult):
    large: np.ndarray
    small: int


def two_readers():
    made, graph = [], Graph()

    def make():
        result = Made({}, np.ones(3), 7)
        made.append(weakref.ref(result.large))
        return result

    first = graph.add("make", make)
    second = graph.add("add", lambda large: Made({}, large * 2, int(large.sum())), first.large)
    graph.add(
        "both",
        lambda a, b: StepResult(
            {"corrections": [{"correction": a, "reason": "", "rows_changed": b}]}
        ),
        first.small,
        b=second.small,
    )
    return graph, made


def test_a_result_is_held_only_while_a_later_step_needs_it():
    graph, made = two_readers()
    stored, alive = [], []
    for name in graph:
        graph.run(name, stored.append)
        alive.append(made[0]() is not None)
    assert alive == [True, False, False]
    assert stored[-1]["corrections"].rows() == [(7, "", 3)]
    assert graph.needs("both") == ["make", "add"]


def test_a_step_whose_rows_could_not_be_stored_can_be_run_again():
    def broken(rows):
        raise OSError("the share dropped out")

    graph, _ = two_readers()
    graph.run("make", len)
    with pytest.raises(OSError, match="share"):
        graph.run("add", broken)
    assert not graph.is_done("add")
    graph.run("add", len)
    assert graph.is_done("add")


def test_results_can_be_passed_on_as_the_fields_of_a_record():
    graph, taken = Graph(), []
    first = graph.add("make", lambda: Made({}, np.ones(3), 7))
    graph.add("take", lambda given: taken.append(given) or given, Made({}, first.large, 2))
    assert graph.needs("take") == ["make"]
    for name in graph:
        graph.run(name, len)
    assert (taken[0].large.sum(), taken[0].small) == (3, 2)
