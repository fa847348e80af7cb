"""`fleetcare accept`."""

from typing import Annotated

import typer

from flows.cli.options import Folder, Wait
from flows.cli.workspace import Direct, NoEmail, run
from transforms.workspace import Workspace


def accept(
    folder: Folder,
    changes: Annotated[
        list[str] | None,
        typer.Argument(
            help="Each by its id or subject; questioned figures also by their kind, such as stay. "
            "Default: those that hold the mail or, if none does, the prices in doubt."
        ),
    ] = None,
    undo: Annotated[bool, typer.Option("--undo", help="Doubt the named changes again.")] = False,
    direct: Direct = False,
    no_email: NoEmail = False,
    wait: Wait = 0,
) -> None:
    """Say that a change or a figure in the exports is right as it is, and run again."""
    from flows.commands.accept import accept_changes

    if accept_changes(Workspace(folder), changes or [], undo, wait):
        run(folder, direct=direct, no_email=no_email, wait=wait)
