"""Logging in to the mail server, by password or by OAuth."""

import os
import smtplib
import ssl
from base64 import b64decode, b64encode
from contextlib import suppress
from urllib.parse import urlencode, urlsplit

from reports.mail.errors import NotSent
from reports.mail.settings import (
    CLIENT_SECRET_VARIABLE,
    PASSWORD_VARIABLE,
    REFRESH_TOKEN_VARIABLE,
    EmailSettings,
)

_TOKEN_SECONDS = 60
_LONGEST_COMMAND = 510  # SMTP's limit on a line. Longer credentials are sent after the command.
_CONTINUE, _LOGGED_IN = 334, 235
_SEVEN_DAYS = "Google's refresh tokens last only seven days while the app's status is Testing."
_EXPIRED = f"Put a new refresh token in {REFRESH_TOKEN_VARIABLE}. {_SEVEN_DAYS}"


def token_warning(settings: EmailSettings) -> str | None:
    """For `test-mail`, which succeeds with a token that will be dead by next month's report."""
    host = urlsplit(settings.oauth_token_url or "").hostname or ""
    is_google = host.endswith(".googleapis.com")
    return f"{_SEVEN_DAYS} Make it Internal, or publish it." if is_google else None


def tls_context(settings: EmailSettings) -> ssl.SSLContext:
    """It trusts what the system trusts, and `ca_file` too."""
    context = ssl.create_default_context()
    try:
        if settings.ca_file:
            context.load_verify_locations(settings.ca_file)
    except OSError as error:
        raise NotSent(f"email.ca_file {settings.ca_file} cannot be used: {error}") from error
    return context


def fetch_token(settings: EmailSettings) -> str:
    """An access token, by the environment's refresh token or else by client credentials."""
    from oauthlib.oauth2 import BackendApplicationClient, OAuth2Error
    from requests_oauthlib import OAuth2Session

    from reports.mail.https import TrustingAdapter

    secret, refresh = os.environ.get(CLIENT_SECRET_VARIABLE), os.environ.get(REFRESH_TOKEN_VARIABLE)
    if not secret and not refresh:
        raise NotSent(f"email.oauth_token_url is set, but {CLIENT_SECRET_VARIABLE} is not.")
    url, client = settings.oauth_token_url, settings.oauth_client_id
    # The scope goes as a plain field, since providers answer with another than was asked for.
    scope = urlencode({"scope": settings.oauth_scope}) if settings.oauth_scope else ""
    options = {"timeout": _TOKEN_SECONDS, "body": scope}
    try:
        with OAuth2Session(client=BackendApplicationClient(client)) as session:
            session.mount("https://", TrustingAdapter(tls_context(settings)))
            if refresh:
                token = session.refresh_token(
                    url, refresh, client_id=client, client_secret=secret, **options
                )
            else:
                token = session.fetch_token(
                    url, client_secret=secret, include_client_id=True, **options
                )
    except OAuth2Error as error:
        reply = f"{url} gave no token: {error.error}. {error.description}".strip()
        has_expired = refresh and error.error == "invalid_grant"
        raise NotSent(f"{reply} {_EXPIRED}" if has_expired else reply) from error
    except (OSError, ValueError) as error:
        raise NotSent(f"{url} gave no token: {error}") from error
    return str(token["access_token"])


def log_in_by_token(server: smtplib.SMTP, username: str, token: str) -> None:
    server.ehlo_or_helo_if_needed()
    credentials = _encoded(f"user={username}\x01auth=Bearer {token}\x01\x01")
    command = f"AUTH XOAUTH2 {credentials}"
    if len(command) <= _LONGEST_COMMAND:
        code, answer = server.docmd(command)
    else:
        code, answer = server.docmd("AUTH XOAUTH2")
        if code == _CONTINUE:
            code, answer = server.docmd(credentials)
    if code == _CONTINUE:  # it has sent its reason, and wants an empty line before it refuses
        reason, (code, answer) = answer, server.docmd("")
        with suppress(ValueError):
            answer += b" " + b64decode(reason)
    if code != _LOGGED_IN:
        raise smtplib.SMTPAuthenticationError(code, answer)


def log_in_by_password(server: smtplib.SMTP, username: str) -> None:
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
        if code == _CONTINUE:
            code, answer = server.docmd(_encoded(password))
    if code != _LOGGED_IN:
        raise smtplib.SMTPAuthenticationError(code, answer)


def _encoded(text: str) -> str:
    return b64encode(text.encode(errors="surrogateescape")).decode()
