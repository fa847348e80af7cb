"""`make docs` runs this to write python-reference.md from the docstrings of the names we offer."""

import inspect
import re
from dataclasses import is_dataclass
from pkgutil import resolve_name

OFFERED = {
    "Lives": (
        "analytics.life.lifetimes:Lifetimes",
        "analytics.life.distributions:make_life",
        "analytics.life.base:Life",
        "analytics.life.fitting:fit",
        "analytics.life.fitting:fit_all",
        "analytics.life.fitting:Fit",
        "analytics.life.choice:ranked",
    ),
    "Replacement": ("analytics.replacement.age:best_age_policy",),
    "Workspaces": (
        "transforms.workspace:Workspace",
        "flows.settings:load_settings",
        "flows.run:run_workspace",
        "flows.run:rebuild_workspace",
        "flows.run:send_waiting_mail",
        "flows.demo.company:write_demo",
        "transforms.errors:FleetcareError",
        "transforms.errors:UsageError",
    ),
    "The analysis": (
        "transforms.warehouse.database:connect",
        "transforms.reader:WarehouseReader.open",
        "transforms.steps.clean:clean",
        "transforms.steps.rank:rank",
        "transforms.analysis:Analysis",
    ),
}
OPENING = """\
# Python reference

`make docs` writes this page from the docstrings. [The Python API](python-api.md) has examples.
Any other released name without an underscore keeps working too, but is not meant for new programs.
"""


def entry(path: str) -> str:
    offered = resolve_name(path)
    parts = [f"### `{path.replace(':', '.')}`"]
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
        "\n\n".join([f"## {title}", *map(entry, paths)]) for title, paths in OFFERED.items()
    ]
    return OPENING + "\n" + "\n\n".join(sections)


if __name__ == "__main__":
    print(page())
