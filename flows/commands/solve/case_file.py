"""Reads a case file, and turns each of its faults into a plain message."""

from pathlib import Path

import numpy as np

from flows.commands.answer import Answer
from flows.commands.solve.case import Case
from flows.commands.solve.interval import IntervalCase
from flows.commands.solve.joint import JointCase
from flows.commands.solve.order import OrderCase
from flows.commands.solve.rank import RankCase
from flows.commands.solve.replacement import AgeCase, BlockCase, GroupCase, MinimalRepairCase
from transforms.base.errors import UsageError
from transforms.reading.toml_file import TomlFile

KINDS: dict[str, type[Case]] = {
    "age": AgeCase,
    "block": BlockCase,
    "group": GroupCase,
    "minimal_repair": MinimalRepairCase,
    "interval": IntervalCase,
    "order": OrderCase,
    "joint": JointCase,
    "rank": RankCase,
}


def solve_file(path: Path) -> Answer:
    file = TomlFile(path)
    kind = file.table.pop("kind", None)
    if not isinstance(kind, str) or kind not in KINDS:
        fault = "kind is missing" if kind is None else f"unknown kind {kind!r}"
        raise UsageError(f"{path}: {fault}; it must be one of {', '.join(KINDS)}")
    case = file.parse(KINDS[kind])
    try:
        with np.errstate(all="ignore"):  # an overflow that reaches the answer is caught below
            answer = case.solve()
    except ValueError as error:
        raise UsageError(f"{path}: {error}") from error
    except ArithmeticError as error:
        raise _out_of_range(path) from error
    try:
        answer.as_json()
    except ValueError as error:
        raise _out_of_range(path) from error
    return answer


def _out_of_range(path: Path) -> UsageError:
    return UsageError(f"{path}: these values give no finite answer; check their sizes and units")
