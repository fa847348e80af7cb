"""Reading a TOML file that a person wrote, with a plain message for each mistake in it."""

import difflib
import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from transforms.base.errors import UsageError
from transforms.reading.formats.decoding import decode
from transforms.reading.formats.limits import FileRefused

Model = TypeVar("Model", bound=BaseModel)


class TomlFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self._text, _ = decode(path.read_bytes(), None)
            self.table = tomllib.loads(self._text)
        except OSError as error:
            raise UsageError(f"{path}: cannot be read: {error.strerror}") from error
        except FileRefused as error:
            raise UsageError(f"{path}: must be TOML text, saved as UTF-8") from error
        except tomllib.TOMLDecodeError as error:
            raise UsageError(f"{path}: not valid TOML: {error}") from error

    def parse(self, model: type[Model]) -> Model:
        try:
            return model.model_validate(self.table)
        except ValidationError as error:
            faults = (
                f"{self.path}{self._line(fault['loc'])}: {describe_fault(fault, model)}"
                for fault in error.errors()
            )
            raise UsageError("\n".join(faults)) from error

    def _line(self, steps: tuple[int | str, ...]) -> str:
        """tomllib keeps no positions, so each step of the key is looked for after the last."""
        text = re.sub(r"(?m)^\s*?#.*$", lambda found: "\n" * found[0].count("\n"), self._text)
        position, name = None, ""
        for step in steps:
            if isinstance(step, int):
                tables = [found.start() for found in re.finditer(rf"\b{name}\s*\]\]", text)]
                position = tables[step] if step < len(tables) else position
                continue
            name = re.escape(step)
            if found := re.compile(rf"(?<![\w-]){name}\"?\s*[=.\]]").search(text, position or 0):
                position = found.start()
        return "" if position is None else f", line {text.count(chr(10), 0, position) + 1}"


def describe_fault(fault: Mapping[str, Any], model: type[BaseModel]) -> str:
    steps = [step for step in fault["loc"] if step != "[key]"]
    key = "".join(f"[{s + 1}]" if isinstance(s, int) else f".{s}" for s in steps).lstrip(".")
    if fault["type"] == "missing":
        return f"{key} is missing"
    if fault["type"] == "extra_forbidden":
        schema = model.model_json_schema()
        known = list(_keys(schema, schema.get("$defs", {})))
        return f"{key} is unknown. Did you mean {_nearest(steps, known)}?"
    if fault["type"] in ("model_type", "dict_type"):
        return f"{key} should be a table, written {{ name = value, ... }}"
    if fault["type"] == "value_error":
        return f"{key}: {fault['ctx']['error']}".removeprefix(": ")
    return f"{key}: {fault['msg'].removeprefix('Input ')} (it is {fault['input']!r})"


def _nearest(steps: list[int | str], known: list[str]) -> str:
    misplaced = [key for key in known if key.endswith(f".{steps[-1]}")]
    written = ".".join(step for step in steps if isinstance(step, str))
    return difflib.get_close_matches(written, misplaced or known, n=1, cutoff=0)[0]


def _keys(schema: Any, definitions: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    """Every dotted key that a JSON schema allows."""
    if not isinstance(schema, dict):
        return
    named = definitions.get(schema.get("$ref", "").rpartition("/")[2])
    inner = (named, schema.get("items"), schema.get("additionalProperties"))
    for part in (*inner, *schema.get("anyOf", ())):
        yield from _keys(part, definitions, prefix)
    for name, part in schema.get("properties", {}).items():
        yield prefix + name
        yield from _keys(part, definitions, f"{prefix}{name}.")
