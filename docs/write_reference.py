"""`make docs` runs this to write python-reference.md from what the four packages export."""

import inspect
import re
from dataclasses import is_dataclass
from types import ModuleType

import analytics
import flows
import reports
import transforms

OPENING = """\
# Python reference

`make docs` writes this page from the docstrings. [The Python API](python-api.md) has examples.
These names are what fleetcare offers; any other may move. A program written for versions 0.1 to 0.3
keeps working with the names that it used.
"""


def entry(package: ModuleType, name: str) -> str:
    offered = getattr(package, name)
    parts = [f"### `{package.__name__}.{name}`"]
    if not inspect.isclass(offered) or is_dataclass(offered) or "__init__" in vars(offered):
        parts.append(f"```text\n{offered.__name__}{signature(offered)}\n```")
    parts.append(inspect.cleandoc(offered.__doc__))
    if inspect.isclass(offered):
        members = {
            name: member for name, member in vars(offered).items() if not name.startswith("_")
        }
        parts.append(
            "\n".join(
                f"- `{name}{signature(member)}`: {' '.join(member.__doc__.split())}"
                for name, member in members.items()
                if inspect.isfunction(member) and member.__doc__
            )
        )
    return "\n\n".join(filter(None, parts))


def signature(function: object) -> str:
    """Names and defaults alone, since each version of Python prints the types in its own way."""
    given = inspect.signature(function).parameters.values()
    plain = [
        parameter.replace(annotation=parameter.empty)
        for parameter in given
        if parameter.name[0] != "_"
    ]
    written = str(inspect.Signature([parameter for parameter in plain if parameter.name != "self"]))
    return re.sub(r"<function (\w+) at \w+>", r"\1", written)


def page() -> str:
    sections = [
        "\n\n".join([f"## {package.__name__}", *(entry(package, name) for name in package.__all__)])
        for package in (analytics, transforms, reports, flows)
    ]
    return OPENING + "\n" + "\n\n".join(sections)


if __name__ == "__main__":
    print(page())
