"""`fleetcare solve`."""

from pathlib import Path
from typing import Annotated

import typer

from flows.cli.options import AsJson


def solve(
    case: Annotated[Path, typer.Argument(metavar="CASE.toml", help="The problem to solve.")],
    as_json: AsJson = False,
) -> None:
    """Solve one what-if decision problem, with no warehouse.

    The file's `kind` is age, block, group, minimal_repair, interval, order, joint or rank.
    """
    from flows.commands.solve.case_file import solve_file

    answer = solve_file(case)
    print(answer.as_json() if as_json else answer.as_text())
