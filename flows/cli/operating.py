"""The commands that keep a workspace running."""

import json
from pathlib import Path
from typing import Annotated

import typer

from flows.cli.options import AsJson, Folder, Wait
from transforms.workspace import Workspace


def status(folder: Folder, as_json: AsJson = False) -> None:
    """Show the last run and what is waiting. Exit 1 if something needs attention."""
    from flows.operating.status import read_status
    from flows.settings.file import load_settings

    found = read_status(Workspace(folder), load_settings(Workspace(folder)))
    print(json.dumps(found.as_dict(), indent=2) if as_json else found.as_text())
    raise typer.Exit(1 if found.problems else 0)


def serve(
    folder: Folder,
    port: Annotated[int, typer.Option(min=1, max=65535, help="Of the Prefect server.")] = 4200,
) -> None:
    """Run on the monthly schedule and when files arrive, until stopped."""
    from flows.serving import serve

    serve.serve(folder, port)


def test_mail(
    folder: Folder,
    to: Annotated[
        list[str] | None, typer.Option(help="Default: email.operations, or else email.to.")
    ] = None,
) -> None:
    """Send a test message with the workspace's mail settings."""
    from flows.commands.trial_mail import send_test_mail

    send_test_mail(Workspace(folder), to)


def send_mail(folder: Folder) -> None:
    """Send the mail that is still owed, and nothing else. It is meant to be run hourly."""
    from flows.commands.run import send_waiting_mail

    raise typer.Exit(send_waiting_mail(folder))


def backup(
    folder: Folder,
    target: Annotated[Path, typer.Argument(metavar="FILE.tar.gz", dir_okay=False)],
    wait: Wait = 600,
) -> None:
    """Save the whole workspace in one file. To restore it, unpack it into an empty folder."""
    from flows.operating.backup import back_up
    from flows.settings.file import check_is_workspace

    check_is_workspace(Workspace(folder))
    back_up(Workspace(folder), target, wait)
    print(f"Saved {target}. To restore: mkdir DIR && tar -xzf {target} -C DIR")
