"""Sparing a run after a decision the steps that the decision cannot have changed."""

from collections.abc import Callable, Mapping
from typing import Any

from flows.engines.job_store import JobStore, job_key
from transforms.analysis import BLIND_TO_DECISIONS
from transforms.steps.rank import Ranked


class KeptSteps:
    """A `RunJobs` for `Graph.run` that keeps the results of the steps that are blind to decisions.

    Such a step reads the warehouse, so its arguments do not say what it will give. Its key is the
    run's `inputs` other than the decisions, and the critical list once there is one.
    """

    def __init__(self, store: JobStore, inputs: object, *, core_stands: bool) -> None:
        """What is kept is used only if the last run's `core_stands`, as after a decision."""
        self._store, self._core_stands, self._given = store, core_stands, [inputs]

    def __call__(self, steps: Mapping[str, Callable[[], Any]]) -> dict[str, Any]:
        ((name, step),) = steps.items()
        if name in BLIND_TO_DECISIONS:
            keys = {name: job_key((name, self._given))}
            return self._store.results(steps, keys, anew=not self._core_stands)
        if isinstance(result := step(), Ranked):
            self._given.append(result.critical)
        return {name: result}
