"""Composing the email, and sending it once."""

import email
import email.policy
import os
import smtplib
import ssl
from email.message import EmailMessage
from email.utils import formatdate, make_msgid
from pathlib import Path

from reports.build import Report
from reports.mail.settings import EmailSettings

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def compose(report: Report, settings: EmailSettings) -> bytes:
    message = EmailMessage(email.policy.SMTP)
    message["Subject"] = " ".join(report.subject.split())
    message["From"] = settings.sender
    if settings.to:
        message["To"] = ", ".join(settings.to)
    message["Date"] = formatdate()
    message["Message-ID"] = make_msgid(domain="fleetcare.invalid")
    message.set_content(report.text)
    message.add_alternative(report.body_html, subtype="html")
    body = list(message.iter_parts())[-1]
    for name, picture in report.images.items():
        body.add_related(picture, maintype="image", subtype="png", cid=f"<{name}>")
    for path, kind in ((report.pdf, "application/pdf"), (report.workbook, _XLSX)):
        maintype, subtype = kind.split("/")
        content = path.read_bytes()
        message.add_attachment(content, maintype=maintype, subtype=subtype, filename=path.name)
    return message.as_bytes()


def send_waiting(outbox: Path, settings: EmailSettings) -> list[str]:
    """Send every message in the outbox. Returns what went wrong; an unsent message stays."""
    problems: list[str] = []
    for path in sorted(outbox.glob("*.eml")):
        message = email.message_from_bytes(path.read_bytes(), policy=email.policy.SMTP)
        try:
            with _connect(settings) as server:
                _secure(server, settings)
                refused = server.send_message(message, settings.sender, list(settings.to))
                path.unlink()
        except (OSError, UnicodeError) as error:
            return [*problems, f"The mail was not sent, and the next run will retry: {error}"]
        problems += [f"The mail server refused {address}." for address in refused]
    return problems


def _connect(settings: EmailSettings) -> smtplib.SMTP:
    address = (settings.host or "", settings.port)
    if settings.security == "tls":
        return smtplib.SMTP_SSL(*address, timeout=30, context=ssl.create_default_context())
    return smtplib.SMTP(*address, timeout=30)


def _secure(server: smtplib.SMTP, settings: EmailSettings) -> None:
    if settings.security == "starttls":
        server.starttls(context=ssl.create_default_context())
    if settings.username:
        server.login(settings.username, os.environ.get("FLEETCARE_SMTP_PASSWORD", ""))
