"""`fleetcare test-mail`: a message that shows whether the mail settings work."""

import sys

from flows.settings.file import load_settings
from reports.mail.alerts import Alerts
from reports.mail.login import token_warning
from reports.mail.smtp import send
from transforms.base.errors import FleetcareError, UsageError
from transforms.workspace import Workspace


def send_test_mail(workspace: Workspace, to: list[str] | None) -> None:
    """Without `to`, it goes to email.operations, or else to email.to."""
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
