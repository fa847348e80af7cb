"""Steps joined by what they need of each other's results."""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor, Future
from dataclasses import dataclass, is_dataclass, replace
from functools import partial, reduce
from typing import Any, ParamSpec, TypeVar, cast

from transforms.base.faults import each_alone, left_out
from transforms.base.jobs import RunJobs, run_in_process
from transforms.base.messages import Message
from transforms.warehouse.checks import checked
from transforms.warehouse.results import Results


@dataclass(frozen=True)
class StepResult:
    """The base of each step's result, whose other fields are what later steps may need."""

    rows: Results
    """What the step adds to the warehouse."""


Inputs = ParamSpec("Inputs")
Result = TypeVar("Result", bound=StepResult)


def as_extra(step: Callable[Inputs, StepResult], what: Message) -> Callable[Inputs, StepResult]:
    """A step that no other needs, so that a fault in it costs only `what` it gives."""

    def run(*arguments: Inputs.args, **keywords: Inputs.kwargs) -> StepResult:
        job = {what.template: lambda: checked(step(*arguments, **keywords).rows)}
        rows, causes = each_alone(run_in_process, job)
        faults = [left_out(what, cause) for cause in causes.values()]
        return StepResult(rows.get(what.template, {"notices": faults}))

    return run


@dataclass(frozen=True)
class _Need:
    """Stands in for the result of a step that has not run yet, or for an attribute of it."""

    _step: str
    _path: tuple[str, ...] = ()

    def __getattr__(self, name: str) -> "_Need":
        if name.startswith("_"):
            raise AttributeError(name)
        return _Need(self._step, (*self._path, name))

    def _taken_from(self, result: StepResult) -> object:
        """A result that is passed on whole goes without its rows, which are stored by then."""
        return reduce(getattr, self._path, result) if self._path else replace(result, rows={})


@dataclass(frozen=True)
class _Call:
    function: Callable[..., StepResult]
    arguments: tuple[object, ...]
    keywords: Mapping[str, object]

    @property
    def needs(self) -> list[_Need]:
        given = (*self.arguments, *self.keywords.values())
        inner = (field for argument in given for field in _pending_fields(argument).values())
        return [*(argument for argument in given if isinstance(argument, _Need)), *inner]


def _pending_fields(argument: object) -> dict[str, _Need]:
    """The fields of a record that stand for earlier steps' results."""
    values = vars(argument) if is_dataclass(argument) else {}
    return {name: value for name, value in values.items() if isinstance(value, _Need)}


class Graph:
    """Runs steps, and holds each result only while a later step needs it.

    That keeps a run within its memory, since the lines of a large fleet fill gigabytes.
    """

    def __init__(self) -> None:
        self._calls: dict[str, _Call] = {}
        self._done: set[str] = set()
        self._held: dict[_Need, object] = {}
        self._started: dict[str, Future[Mapping[str, StepResult]]] = {}

    def add(
        self,
        name: str,
        function: Callable[Inputs, Result],
        *arguments: Inputs.args,
        **keywords: Inputs.kwargs,
    ) -> Result:
        """Note a call of a step, to be run later.

        What comes back only stands in for the result: pass it or its attributes to later steps,
        alone or as the fields of a dataclass. It is typed as the result, so mypy checks the wiring.
        """
        self._calls[name] = _Call(function, arguments, keywords)
        return cast(Result, _Need(name))

    def __iter__(self) -> Iterator[str]:
        """The names of the steps, each after those that it needs."""
        return iter(self._calls)

    def needs(self, name: str) -> list[str]:
        """The steps whose results this one takes."""
        return list(dict.fromkeys(need._step for need in self._calls[name].needs))

    def is_done(self, name: str) -> bool:
        """Whether the step has run, and its rows were taken."""
        return name in self._done

    def is_ready(self, name: str) -> bool:
        """Whether the step has yet to run, and all that it needs has."""
        return name not in self._done and self._done.issuperset(self.needs(name))

    def start(self, name: str, thread: Executor, run_jobs: RunJobs = run_in_process) -> None:
        """Set a step going on another thread. `run` then waits for it, and takes its rows."""
        self._started[name] = thread.submit(run_jobs, self._job(name))

    def run(
        self, name: str, take_rows: Callable[[Results], object], run_jobs: RunJobs = run_in_process
    ) -> None:
        """Run a step as the one job of `run_jobs`, and hand its checked rows to `take_rows`.

        If either raises, the step keeps its inputs and can be run again.
        """
        started = self._started.pop(name, None)
        result = (started.result() if started else run_jobs(self._job(name)))[name]
        take_rows(checked(result.rows))
        self._done.add(name)
        waiting = (call for step, call in self._calls.items() if step not in self._done)
        wanted = {need for call in waiting for need in call.needs}
        self._held = {need: value for need, value in self._held.items() if need in wanted}
        self._held |= {need: need._taken_from(result) for need in wanted if need._step == name}

    def _job(self, name: str) -> dict[str, Callable[[], StepResult]]:
        call = self._calls[name]
        keywords = {keyword: self._value(argument) for keyword, argument in call.keywords.items()}
        return {name: partial(call.function, *map(self._value, call.arguments), **keywords)}

    def _value(self, argument: Any) -> Any:
        if pending := _pending_fields(argument):
            return replace(argument, **{name: self._held[need] for name, need in pending.items()})
        return self._held[argument] if isinstance(argument, _Need) else argument
