"""Lets a program import a module or a name from where a release had it.

Each package lists what has moved in its own `_released/moved.py`. An old path gives the very module
object that the new path gives, so pickles, `isinstance` and `mock.patch` keep working.
"""

import sys
from collections.abc import Mapping, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any


def keep_released_names(package: str) -> None:
    """Answer from now on for the modules and names that have moved within this package."""
    moved = import_module(f"{package}._released.moved")
    sys.meta_path.insert(0, _Finder(moved.MODULES, moved.NAMES))


class _Finder:
    def __init__(self, modules: Mapping[str, str], names: Mapping[str, Mapping[str, str]]) -> None:
        self._modules, self._names = modules, names

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in self._modules:
            return ModuleSpec(name, _Moved(self._modules[name]))  # type: ignore[arg-type]
        if name in self._names and (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = _WithOldNames(name, spec.origin, self._names[name])
            return spec
        return None


class _Moved:
    """Loads an old path by importing the new one."""

    def __init__(self, path: str) -> None:
        self._path = path

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        today = import_module(self._path)
        if hasattr(today, "__path__"):
            # A package keeps its old name, so that its modules are looked up under theirs.
            module.__path__, module.__doc__ = today.__path__, today.__doc__
        else:
            sys.modules[module.__name__] = today


class _WithOldNames(SourceFileLoader):
    """Loads a live module, and has it fetch the names that it has lost when they are asked for."""

    def __init__(self, name: str, path: str, homes: Mapping[str, str]) -> None:
        super().__init__(name, path)
        self._homes = homes

    def exec_module(self, module: ModuleType) -> None:
        def listed() -> list[str]:
            return sorted({*vars(module), *self._homes})

        def fetch(name: str) -> Any:
            if name == "__all__":  # for `from module import *`
                return [one for one in listed() if not one.startswith("_")]
            if name not in self._homes:
                raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
            home, _, renamed = self._homes[name].partition(":")
            return getattr(import_module(home), renamed or name)

        super().exec_module(module)
        vars(module).update(__getattr__=fetch, __dir__=listed)
