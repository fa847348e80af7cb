"""The commands that make and run a workspace."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from transforms.errors import UsageError
from transforms.workspace import Workspace

Folder = Annotated[Path, typer.Argument(metavar="DIR", file_okay=False)]
Direct = Annotated[bool, typer.Option("--direct", help="Call the same steps without Prefect.")]
NoEmail = Annotated[bool, typer.Option("--no-email", help="Send nothing.")]


def init(folder: Folder) -> None:
    """Make an empty workspace with a commented fleetcare.toml."""
    from flows.settings import commented_settings

    workspace = Workspace(folder)
    workspace.inbox.mkdir(parents=True, exist_ok=True)
    if not workspace.settings_file.exists():
        workspace.settings_file.write_text(commented_settings(), encoding="utf-8")
    print(f"Put the exports in {workspace.inbox}, then: fleetcare run {folder}")


def run(
    folder: Folder,
    as_of: Annotated[
        datetime | None,
        typer.Option(formats=["%Y-%m-%d"], help="Default: the latest valid date in the data."),
    ] = None,
    direct: Direct = False,
    no_email: NoEmail = False,
    force: Annotated[bool, typer.Option("--force", help="Run even if nothing is new.")] = False,
) -> None:
    """Load the inbox, analyse it, publish the report and mail it."""
    from flows.run import run_workspace

    day = as_of.date() if as_of else None
    raise typer.Exit(
        run_workspace(folder, as_of=day, direct=direct, email=not no_email, force=force)
    )


def demo(folder: Folder = Path("demo"), direct: Direct = False, no_email: NoEmail = False) -> None:
    """Make a workspace of simulated exports and run the pipeline on it."""
    from flows.demo.company import is_demo, write_demo

    workspace = Workspace(folder)
    if not is_demo(workspace):
        if folder.exists() and any(folder.iterdir()):
            raise UsageError(f"{folder} is not empty. Give the demo a folder of its own.")
        write_demo(workspace)
    run(folder, direct=direct, no_email=no_email, force=True)


COMMANDS = (demo, init, run)
