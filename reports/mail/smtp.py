"""Handing one message to the mail server."""

import re
import smtplib
import socket
import ssl
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from email.message import EmailMessage
from typing import Any

from reports.mail.errors import NotSent as NotSent
from reports.mail.errors import Rejected
from reports.mail.login import fetch_token, log_in_by_password, log_in_by_token, tls_context
from reports.mail.message import address
from reports.mail.settings import PASSWORD_VARIABLE, EmailSettings, bare_address

TIMEOUT_SECONDS = 60  # to connect
# The waits of RFC 5321, 4.5.3.2. If we gave up sooner on a message that the server then accepts,
# the next attempt would send it twice.
REPLY_SECONDS, MESSAGE_SECONDS = 300, 600
_GOODBYE_SECONDS = 20
_OK, _UNKNOWN_COMMAND = 250, (500, 502)
_DAILY_LIMIT = re.compile(r"\b5\.4\.5\b")  # Gmail's, which is lifted within a day
# 552 means too large, except with a status of 5.7, which is a block for security.
_TOO_LARGE = re.compile(
    r"^552(?!.*\b5\.7\.)|\b5\.(3\.4|2\.3)\b|too (big|large)|size (limit|exceed)", re.IGNORECASE
)
_NO_PASSWORDS = re.compile(r"basic auth|5\.7\.139|5\.7\.30\b|5\.7\.9\b", re.IGNORECASE)


class _Patient(smtplib.SMTP):
    """Waits for each reply as long as the standard says."""

    def getreply(self) -> tuple[int, bytes]:
        if self.sock and self.sock.gettimeout() == TIMEOUT_SECONDS:
            self.sock.settimeout(REPLY_SECONDS)
        return super().getreply()

    def data(self, msg: Any) -> tuple[int, bytes]:
        if self.sock:
            self.sock.settimeout(MESSAGE_SECONDS)
        try:
            return super().data(msg)
        finally:
            if self.sock:
                self.sock.settimeout(_GOODBYE_SECONDS)


class _PatientOverTls(_Patient, smtplib.SMTP_SSL):
    """The same, for a connection that is encrypted from the start."""


@dataclass(frozen=True)
class Refusal:
    recipient: str
    code: int
    text: str

    @property
    def permanent(self) -> bool:
        """552 to a recipient is temporary: it means too many at once (RFC 5321, 4.5.3.1.10)."""
        return self.code != 552 and _is_permanent(self.code, self.text)

    def __str__(self) -> str:
        return f"{self.recipient} ({self.code} {self.text})"


def send(
    message: EmailMessage,
    readers: Sequence[str],
    settings: EmailSettings,
    only: Sequence[str] | None = None,
) -> list[Refusal]:
    """Address it to the readers and send it, perhaps `only` to some. Returns those refused.

    Raises Rejected if the server will never take this message, and else NotSent.
    """
    address(message, settings.sender, readers)
    recipients = only or list(map(bare_address, readers))
    context = tls_context(settings)
    token = fetch_token(settings) if settings.oauth_token_url else None
    try:
        with closing(_connect(settings, context)) as server:
            _greet(server, needs_ehlo=settings.security == "starttls" or bool(settings.username))
            if settings.security == "starttls":
                server.starttls(context=context)
                _greet(server, needs_ehlo=True)
            if settings.username and token:
                log_in_by_token(server, settings.username, token)
            elif settings.username:
                log_in_by_password(server, settings.username)
            refused = server.send_message(message, bare_address(settings.sender), list(recipients))
            with suppress(OSError):  # the message is accepted, however the goodbye goes
                server.quit()
    except smtplib.SMTPRecipientsRefused as error:
        # A server that closes while taking the addresses has delivered to none of them.
        refused = {
            recipient: error.recipients.get(recipient, (421, b"closed")) for recipient in recipients
        }
    except (OSError, UnicodeError) as error:
        raise _failure(error, settings) from error
    return [Refusal(who, code, _text(text)) for who, (code, text) in refused.items()]


def _connect(settings: EmailSettings, context: ssl.SSLContext) -> smtplib.SMTP:
    server = settings.host or "", settings.port, settings.greeting_name or _own_name()
    if settings.security == "tls":
        return _PatientOverTls(*server, timeout=TIMEOUT_SECONDS, context=context)
    return _Patient(*server, timeout=TIMEOUT_SECONDS)


def _greet(server: smtplib.SMTP, *, needs_ehlo: bool) -> None:
    """Send EHLO ourselves: smtplib would hide a refusal, and fail later with a misleading error."""
    code, reply = server.ehlo()
    if code == _OK:
        return
    if not needs_ehlo or code in _UNKNOWN_COMMAND:
        with suppress(OSError):
            if server.helo()[0] == _OK:
                return
    raise smtplib.SMTPHeloError(code, reply)


def _own_name() -> str:
    """This machine's name for the greeting, which must be ASCII."""
    with suppress(OSError, UnicodeError):
        name = socket.getfqdn().encode("idna").decode()
        if re.fullmatch(r"[\w-]+(\.[\w-]+)+", name):
            return name
    return "[127.0.0.1]"


def _text(answer: bytes | str) -> str:
    return " ".join(
        (answer.decode(errors="replace") if isinstance(answer, bytes) else answer).split()
    )


def _is_permanent(code: int, reply: str) -> bool:
    return code >= 500 and not _DAILY_LIMIT.search(reply)


def _failure(error: Exception, settings: EmailSettings) -> NotSent:
    server = f"{settings.host}:{settings.port}"
    if not isinstance(error, smtplib.SMTPResponseException):
        return NotSent(f"{server}: {_explain(error)}")
    reply = f"{error.smtp_code} {_text(error.smtp_error)}"
    if isinstance(error, smtplib.SMTPHeloError):
        return NotSent(f'{server} refused the greeting with "{reply}". See email.greeting_name.')
    if not _is_permanent(error.smtp_code, reply):
        return NotSent(f'{server} replied "{reply}". That is a passing fault.')
    if isinstance(error, smtplib.SMTPAuthenticationError):
        advice = f"Check email.username and {PASSWORD_VARIABLE}."
        if settings.oauth_token_url:
            advice = "Check that the application may send as email.username."
        elif _NO_PASSWORDS.search(reply):
            advice = "It takes no password for this mailbox: set email.oauth_token_url."
        return NotSent(f'{server}: the login was refused with "{reply}". {advice}')
    too_large = bool(_TOO_LARGE.search(reply))
    if too_large or isinstance(error, smtplib.SMTPDataError):
        return Rejected(f'{server} replied "{reply}".', too_large=too_large)
    return NotSent(f'{server} replied "{reply}".')


def _explain(error: Exception) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        return f"its certificate is not trusted ({error.verify_message}). See email.ca_file."
    if isinstance(error, ssl.SSLError | smtplib.SMTPNotSupportedError):
        return f"{error} Check email.security and email.port."
    return str(error)
