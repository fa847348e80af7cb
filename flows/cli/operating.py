"""The commands that keep a workspace running."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from flows.cli.options import AsJson, Folder, Wait
from transforms.base.errors import FleetcareError, UsageError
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
    from flows.settings.file import load_settings
    from reports.mail.alerts import Alerts
    from reports.mail.login import token_warning
    from reports.mail.smtp import send

    workspace = Workspace(folder)
    settings = load_settings(workspace)
    mail = settings.email
    if not mail.host:
        raise UsageError(f"{workspace.settings_file}: email.host is not set.")
    for warning in filter(None, [mail.risk, token_warning(mail)]):
        print(f"Warning: {warning}", file=sys.stderr)
    readers = to or mail.operations or mail.to
    if wrong := [reader for reader in readers if not reader.isprintable() or "@" not in reader]:
        raise UsageError(f"{wrong[0]!r} is not an address.")
    if refusals := send(Alerts(settings.report.language).test_message(), readers, mail):
        raise FleetcareError(f"The mail server refused {', '.join(map(str, refusals))}.")
    print(f"{mail.host} took a test message for {', '.join(readers)}.")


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
