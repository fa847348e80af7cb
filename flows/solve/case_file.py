"""Reads a case file, and turns each of its faults into a plain message."""

import difflib
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from flows.solve.answer import Answer
from flows.solve.case import Case
from flows.solve.joint import JointCase
from flows.solve.order import OrderCase
from flows.solve.replacement import AgeCase
from transforms.errors import UsageError

KINDS: dict[str, type[Case]] = {
    "age": AgeCase,
    "order": OrderCase,
    "joint": JointCase,
}


def solve_file(path: Path) -> Answer:
    table = _read(path)
    kind = table.pop("kind", None)
    if not isinstance(kind, str) or kind not in KINDS:
        fault = "kind is missing" if kind is None else f"unknown kind {kind!r}"
        raise UsageError(f"{path}: {fault}; it must be one of {', '.join(KINDS)}")
    try:
        case = KINDS[kind].model_validate(table)
    except ValidationError as error:
        faults = (_describe(fault, KINDS[kind]) for fault in error.errors())
        raise UsageError(f"{path}: " + "\n  ".join(faults)) from error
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


def _read(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise UsageError(f"{path}: cannot be read: {error.strerror}") from error
    except UnicodeDecodeError as error:
        raise UsageError(f"{path}: a case file must be TOML text, saved as UTF-8") from error
    except tomllib.TOMLDecodeError as error:
        raise UsageError(f"{path}: not valid TOML: {error}") from error


def _describe(fault: Mapping[str, Any], kind: type[Case]) -> str:
    steps = [step for step in fault["loc"] if step != "[key]"]
    key = "".join(f"[{s + 1}]" if isinstance(s, int) else f".{s}" for s in steps).lstrip(".")
    if fault["type"] == "missing":
        return f"{key} is missing"
    if fault["type"] == "extra_forbidden":
        nearest = difflib.get_close_matches(steps[-1], list(_keys(kind)), n=1)
        hint = f"; did you mean {nearest[0]}?" if nearest and nearest != steps[-1:] else ""
        return f"unknown key {key}{hint}"
    if fault["type"] in ("model_type", "dict_type"):
        return f"{key} should be a table, written {{ name = value, ... }}"
    if fault["type"] == "value_error":
        return f"{key}: {fault['ctx']['error']}".removeprefix(": ")
    return f"{key}: {fault['msg'].removeprefix('Input ')} (it is {fault['input']!r})"


def _keys(kind: type[Case]) -> Iterable[str]:
    schema = kind.model_json_schema()
    for table in (schema, *schema.get("$defs", {}).values()):
        yield from table.get("properties", {})
