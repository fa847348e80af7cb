"""Run as a program: imports every name that a release offered, and prints how each can be called.

Its argument is the release's folder, which only gives the names. They are looked up in whichever
fleetcare is on the path, so its output for a release and for today's code can be compared.
"""

import ast
import dataclasses
import inspect
import json
import sys
from importlib import import_module
from pathlib import Path

PACKAGES = ("analytics", "transforms", "reports", "flows")


def is_plain(name):
    return not name.startswith("_")


def defined(body):
    """The names that a module or a class defines, or imports in order to offer them."""
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name, node
        elif isinstance(node, ast.ImportFrom):
            yield from ((one.name, node) for one in node.names if one.asname == one.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            names = [
                one.id for top in targets for one in ast.walk(top) if isinstance(one, ast.Name)
            ]
            names = ast.literal_eval(node.value) if names == ["__all__"] else names
            yield from ((name, node) for name in names)


def parameters(called):
    """Each one's name and kind, and whether it is required. None for what is not ours to call."""
    if not callable(called) or getattr(called, "__module__", "").split(".")[0] not in PACKAGES:
        return None
    try:
        given = inspect.signature(called).parameters.values()
    except ValueError:  # such as an exception, which takes anything
        return None
    return [[one.name, one.kind.name, one.default is one.empty] for one in given]


def members(owner):
    fields = dataclasses.fields(owner) if dataclasses.is_dataclass(owner) else ()
    annotated = (name for base in owner.__mro__ for name in vars(base).get("__annotations__", ()))
    return {*dir(owner), *annotated, *(field.name for field in fields)}


def set_on_self(node):
    stored = (one for one in ast.walk(node) if isinstance(one, ast.Attribute))
    return {one.attr for one in stored if isinstance(one.ctx, ast.Store)}


def has_attribute(owner, name):
    if name in members(owner):
        return True
    ours = [base for base in owner.__mro__ if base.__module__.split(".")[0] in PACKAGES]
    return any(name in set_on_self(ast.parse(inspect.getsource(base))) for base in ours)


def offered(release):
    for package in PACKAGES:
        for file in sorted((release / package).rglob("*.py")):
            path = file.relative_to(release).with_suffix("").as_posix().removesuffix("/__init__")
            if not all(map(is_plain, path.split("/"))):
                continue
            try:
                module = import_module(path := path.replace("/", "."))
            except ModuleNotFoundError:
                continue
            yield path, None
            for name, node in defined(ast.parse(file.read_text("utf-8")).body):
                if is_plain(name) and hasattr(module, name):
                    yield from described(f"{path}.{name}", getattr(module, name), node)


def described(path, found, node):
    yield path, parameters(found)
    if isinstance(node, ast.ClassDef):
        for name in filter(is_plain, {*dict(defined(node.body)), *set_on_self(node)}):
            if has_attribute(found, name):
                yield f"{path}.{name}", parameters(getattr(found, name, None))


if __name__ == "__main__":
    print(json.dumps(dict(offered(Path(sys.argv[1])))))
