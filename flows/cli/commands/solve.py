"""`fleetcare solve`."""

from pathlib import Path
from typing import Annotated

import typer


def solve(
    case: Annotated[Path, typer.Argument(metavar="CASE.toml", help="The problem to solve.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print the answer as JSON.")] = False,
) -> None:
    """Solve one what-if decision problem, with no warehouse.

    The file's `kind` is age, order or joint.
    """
    from flows.solve.case_file import solve_file

    answer = solve_file(case)
    print(answer.as_json() if as_json else answer.as_text())


COMMANDS = (solve,)
