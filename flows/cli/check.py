"""`fleetcare check`."""

from pathlib import Path
from typing import Annotated

import typer

from flows.cli.options import File
from transforms.workspace import Workspace


def check(
    file: File,
    workspace: Annotated[
        Path | None, typer.Option(help="Use this workspace's settings and corrections.")
    ] = None,
    csv: Annotated[bool, typer.Option("--csv", help="Print the accepted rows.")] = False,
) -> None:
    """Say how a file would be read, loading nothing."""
    from flows.commands.check import check_file

    check_file(file, Workspace(workspace) if workspace else None, csv)
