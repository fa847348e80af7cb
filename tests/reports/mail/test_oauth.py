"""XOAUTH2, against a token endpoint and a mail server on loopback that stand in for a provider."""

import json
import ssl
import threading
from base64 import b64encode
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl

import pytest
import trustme
from aiosmtpd.smtp import AuthResult

from reports.mail.login import token_warning
from reports.mail.settings import CLIENT_SECRET_VARIABLE, REFRESH_TOKEN_VARIABLE, EmailSettings
from tests.mail_server import MailServer
from tests.workspaces import call, make

SCOPE = "https://mail.example.com/.default"
# One is too long to go on the command's own line.
TOKENS = {"client_credentials": "long" * 150, "refresh_token": "short"}


class TokenEndpoint(BaseHTTPRequestHandler):
    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        self.server.forms.append(form)
        answer = {
            "access_token": TOKENS[form["grant_type"]],
            "token_type": "Bearer",
            "scope": "other",
        }
        if form.get("client_secret") != "s&ş":
            answer = {"error": "invalid_client", "error_description": "The secret has expired."}
        if form.get("refresh_token") == "stale":
            answer = {"error": "invalid_grant"}
        self.send_response(401 if "error" in answer else 200)
        self.end_headers()
        self.wfile.write(json.dumps(answer).encode())

    def log_message(self, *_):
        pass


class Provider(MailServer):
    async def auth_XOAUTH2(self, server, arguments):
        given = (
            arguments[1].encode() if arguments[1:] else b64encode(await server.challenge_auth(""))
        )
        logins = (f"user=fleet@example.com\1auth=Bearer {token}\1\1" for token in TOKENS.values())
        if given in [b64encode(login.encode()) for login in logins]:
            return AuthResult(success=True)
        await server.challenge_auth('{"status":"401"}')
        return AuthResult(success=False, handled=False, message="535 5.7.3 Not your mailbox")


@pytest.fixture
def attempt(tmp_path, monkeypatch):
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    endpoint = HTTPServer(("127.0.0.1", 0), TokenEndpoint)
    endpoint.socket, endpoint.forms = context.wrap_socket(endpoint.socket, server_side=True), []
    threading.Thread(target=endpoint.serve_forever, args=[0.05], daemon=True).start()

    def attempt(secret="s&ş", refresh="", user="fleet@example.com", by_system=False):
        if by_system:  # the system trusts the authority, and ca_file names another
            monkeypatch.setenv("SSL_CERT_FILE", str((tmp_path / "ca.pem").rename(tmp_path / "os")))
            trustme.CA().cert_pem.write_to_path(tmp_path / "ca.pem")
        monkeypatch.setenv(CLIENT_SECRET_VARIABLE, secret)
        monkeypatch.setenv(REFRESH_TOKEN_VARIABLE, refresh)
        more = (
            f'username = "{user}"\nca_file = "{tmp_path / "ca.pem"}"\noauth_client_id = "app"\n'
            f'oauth_token_url = "https://127.0.0.1:{endpoint.server_port}/token"\n'
            f'oauth_scope = "{SCOPE}"'
        )
        with Provider(tls_context=context, require_starttls=True, auth_required=True) as server:
            done = call(
                "test-mail", make(tmp_path, server.settings(security="starttls", more=more))
            )
        return done.exit_code and str(done.exception), len(server.envelopes), endpoint.forms

    yield attempt
    endpoint.shutdown()
    endpoint.server_close()


@pytest.mark.parametrize(
    ("refresh", "grant"),
    [
        ("", {"grant_type": "client_credentials"}),
        ("r", {"grant_type": "refresh_token", "refresh_token": "r"}),
    ],
)
def test_mail_goes_out_with_a_token(attempt, refresh, grant):
    form = {"client_id": "app", "client_secret": "s&ş", "scope": SCOPE, **grant}
    assert attempt(refresh=refresh) == (0, 1, [form])


@pytest.mark.parametrize(
    ("fault", "complaint"),
    [
        ({"secret": "old"}, "gave no token: invalid_client. The secret has expired."),
        ({"refresh": "stale"}, "last only seven days"),
        ({"secret": ""}, f"{CLIENT_SECRET_VARIABLE} is not"),
        ({"user": "other@example.com"}, '535 5.7.3 Not your mailbox {"status":"401"}'),
    ],
)
def test_a_refusal_is_told_in_the_providers_words(attempt, fault, complaint):
    error, sent, _ = attempt(**fault)
    assert (complaint in error, sent) == (True, 0), error


def test_ca_file_adds_to_what_the_system_trusts(attempt):
    assert attempt(by_system=True)[:2] == (0, 1)


@pytest.mark.parametrize(
    ("host", "is_warned"), [("oauth2.googleapis.com", True), ("login.example.com", False)]
)
def test_only_googles_tokens_are_said_to_last_seven_days(host, is_warned):
    settings = EmailSettings.model_construct(oauth_token_url=f"https://{host}/token")
    assert ("seven days" in (token_warning(settings) or "")) == is_warned
