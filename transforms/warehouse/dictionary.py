"""The data dictionary. `make docs` runs this module to write docs/data-dictionary.md."""

from transforms.warehouse.tables.catalogue import SUBJECTS
from transforms.warehouse.tables.declaration import Result

_INTRODUCTION = """\
# Data dictionary

`make docs` writes this page from the declarations in `transforms/warehouse/tables/`. The same
descriptions are in the [warehouse](warehouse.md) as comments.

The usage unit is `usage.unit`, and the currency is that of the exports. A figure that is not finite
is stored as null, and so is a column in the runs made before it was added.
"""


def data_dictionary() -> str:
    """Every table and view with its columns, as Markdown."""
    lines = [_INTRODUCTION]
    for subject, declared in SUBJECTS.items():
        lines.append(f"## {subject}\n")
        for relation in declared:
            table = relation.view if isinstance(relation, Result) else relation
            is_detailed = isinstance(relation, Result) and relation.detailed
            detailed = " Its history is detailed." if is_detailed else ""
            lines += [f"### `{table.name}`\n", f"{table.description}{detailed}\n"]
            lines += ["| column | type | meaning |", "| --- | --- | --- |"]
            lines += [f"| `{c.name}` | {c.sql_type} | {c.description} |" for c in table.columns]
            lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    print(data_dictionary(), end="")
