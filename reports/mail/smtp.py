"""Handing one message to the mail server."""

import os
import smtplib
import ssl
from base64 import b64encode
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from email.message import EmailMessage

from reports.mail.message import address
from reports.mail.settings import PASSWORD_VARIABLE, EmailSettings, bare_address
from transforms.errors import FleetcareError

TIMEOUT_SECONDS = 60


class NotSent(FleetcareError):
    pass


@dataclass(frozen=True)
class Refusal:
    recipient: str
    code: int
    text: str

    @property
    def permanent(self) -> bool:
        return self.code >= 500

    def __str__(self) -> str:
        return f"{self.recipient} ({self.code} {self.text})"


def send(
    message: EmailMessage,
    readers: Sequence[str],
    settings: EmailSettings,
    only: Sequence[str] | None = None,
) -> list[Refusal]:
    """Address it to the readers and send it, perhaps `only` to some. Returns those refused."""
    address(message, settings.sender, readers)
    recipients = only or list(map(bare_address, readers))
    try:
        context = ssl.create_default_context(cafile=settings.ca_file)
    except OSError as error:
        raise NotSent(f"email.ca_file {settings.ca_file} cannot be used: {error}") from error
    try:
        with closing(_connect(settings, context)) as server:
            if settings.security == "starttls":
                server.starttls(context=context)
            if settings.username:
                _log_in(server, settings.username)
            refused = server.send_message(message, bare_address(settings.sender), list(recipients))
            with suppress(OSError):  # the message is accepted, however the goodbye goes
                server.quit()
    except smtplib.SMTPRecipientsRefused as error:
        # A server that closes while taking the addresses has delivered to none of them.
        refused = {one: error.recipients.get(one, (421, b"closed")) for one in recipients}
    except OSError as error:
        raise NotSent(f"{settings.host}:{settings.port}: {_explain(error)}") from error
    return [Refusal(who, code, _text(text)) for who, (code, text) in refused.items()]


def _connect(settings: EmailSettings, context: ssl.SSLContext) -> smtplib.SMTP:
    server = (settings.host or "", settings.port)
    if settings.security == "tls":
        return smtplib.SMTP_SSL(*server, timeout=TIMEOUT_SECONDS, context=context)
    return smtplib.SMTP(*server, timeout=TIMEOUT_SECONDS)


def _log_in(server: smtplib.SMTP, username: str) -> None:
    password = os.environ.get(PASSWORD_VARIABLE)
    if password is None:
        raise NotSent(f"email.username is set, but {PASSWORD_VARIABLE} is not.")
    if (username + password).isascii():
        server.login(username, password)
        return
    # smtplib encodes a login as ASCII; the standard allows UTF-8.
    server.ehlo_or_helo_if_needed()
    if "PLAIN" in server.esmtp_features.get("auth", "").upper():
        code, answer = server.docmd("AUTH PLAIN", _encoded(f"\0{username}\0{password}"))
    else:
        code, answer = server.docmd("AUTH LOGIN", _encoded(username))
        if code == 334:
            code, answer = server.docmd(_encoded(password))
    if code != 235:
        raise smtplib.SMTPAuthenticationError(code, answer)


def _encoded(text: str) -> str:
    return b64encode(text.encode(errors="surrogateescape")).decode()


def _text(answer: bytes | str) -> str:
    return answer.decode(errors="replace") if isinstance(answer, bytes) else answer


def _explain(error: OSError) -> str:
    if isinstance(error, smtplib.SMTPAuthenticationError):
        return f"the login was refused. Check email.username and {PASSWORD_VARIABLE}."
    if isinstance(error, ssl.SSLCertVerificationError):
        return f"its certificate is not trusted ({error.verify_message}). See email.ca_file."
    if isinstance(error, ssl.SSLError | smtplib.SMTPNotSupportedError):
        return f"{error} Check email.security and email.port."
    if isinstance(error, smtplib.SMTPResponseException):
        return f"{error.smtp_code} {_text(error.smtp_error)}"
    return str(error)
