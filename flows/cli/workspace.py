"""The commands that make and run a workspace."""

import sys
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from flows.cli.options import Folder, Wait
from transforms.base.errors import UsageError
from transforms.workspace import Workspace

Direct = Annotated[bool, typer.Option("--direct", help="Call the same steps without Prefect.")]
NoEmail = Annotated[bool, typer.Option("--no-email", help="Send nothing.")]


def init(
    folder: Folder,
    exports: Annotated[
        list[Path] | None,
        typer.Option(
            "--from",
            metavar="FILE...",
            exists=True,
            dir_okay=False,
            help="Guess the settings from these exports, and copy them into the inbox.",
        ),
    ] = None,
    more: Annotated[
        list[Path] | None, typer.Argument(hidden=True, exists=True, dir_okay=False, metavar="FILE")
    ] = None,
) -> None:
    """Make a workspace with a commented fleetcare.toml and an example expectation suite."""
    from flows.commands.workspace import make_workspace

    if more and not exports:
        raise UsageError("Put --from before the exports.")
    make_workspace(workspace := Workspace(folder))
    if exports:
        from flows.commands.init.asking import ask_in_terminal
        from flows.commands.init.first_settings import start_from
        from transforms.guessing.proposal import ask_nobody

        ask = ask_in_terminal if sys.stdin.isatty() and sys.stdout.isatty() else ask_nobody
        start_from(workspace, [*exports, *(more or [])], ask)
    else:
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
    wait: Wait = 0,
) -> None:
    """Load the inbox, analyse it, publish the report and mail it."""
    from flows.commands.run import run_workspace

    day = as_of.date() if as_of else None
    raise typer.Exit(
        run_workspace(
            folder, as_of=day, direct=direct, email=not no_email, force=force, wait_seconds=wait
        )
    )


def demo(folder: Folder = Path("demo"), direct: Direct = False, no_email: NoEmail = False) -> None:
    """Make a workspace of simulated exports, and report on its last two months."""
    from flows.commands.demo import prepare_demo

    prepare_demo(Workspace(folder))
    run(folder, direct=direct, no_email=no_email, force=True)


def withdraw(
    folder: Folder,
    file: Annotated[str, typer.Argument(help="Its name in the inbox, or the start of its hash.")],
    reason: Annotated[str, typer.Option(help="Shown in the report.")] = "no reason given",
    undo: Annotated[bool, typer.Option("--undo", help="Put a withdrawn file back.")] = False,
) -> None:
    """Take a received file's rows out, from the next run on."""
    from flows.commands.workspace import withdraw_file

    names = withdraw_file(Workspace(folder), file, reason, undo=undo)
    print(f"{'Put back' if undo else 'Withdrew'} {', '.join(names)}. Now: fleetcare run {folder}")


def rebuild(folder: Folder) -> None:
    """Make the warehouse and the report again from the archived files. Nothing is mailed."""
    from flows.commands.run import rebuild_workspace

    raise typer.Exit(rebuild_workspace(folder))
