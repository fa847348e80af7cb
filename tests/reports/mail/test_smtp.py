import email
import ssl
import time
from email.header import decode_header, make_header
from email.utils import getaddresses
from itertools import permutations
from types import SimpleNamespace

import pytest
import trustme
from aiosmtpd.smtp import AuthResult

from reports.mail import smtp
from reports.mail.message import POLICY, address, plain_message
from reports.mail.settings import PASSWORD_VARIABLE, EmailSettings
from tests.mail_server import MailServer
from tests.workspaces import call, make

PASSWORDS = ("secret", "şifre-ğ")


def authenticate(server, session, envelope, mechanism, login):
    known = login.login == b"fleet" and login.password.decode() in PASSWORDS
    return AuthResult(success=known, handled=False)


@pytest.fixture
def attempt(tmp_path, monkeypatch):
    """Runs `fleetcare test-mail` against a new server. Returns the error and what arrived."""

    def attempt(security, password="secret", trusted=True, name="127.0.0.1", **options):
        authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        authority.issue_cert(name).configure_cert(context)
        authority.cert_pem.write_to_path(tmp_path / "ca.pem")
        options |= {
            "starttls": {"tls_context": context, "require_starttls": True, "auth_required": True},
            "tls": {"ssl_context": context, "auth_require_tls": False},
            "none": {},
        }[options.pop("offered", security)]
        more = 'username = "fleet"\n' + (f"ca_file = '{tmp_path / 'ca.pem'}'" if trusted else "")
        monkeypatch.delenv(PASSWORD_VARIABLE, raising=False)
        if password:
            monkeypatch.setenv(PASSWORD_VARIABLE, password)
        with MailServer(**{"authenticator": authenticate} | options) as server:
            result = call(
                "test-mail", make(tmp_path, server.settings(security=security, more=more))
            )
        return result.exit_code and str(result.exception), server.mail_of("ops")

    return attempt


@pytest.mark.parametrize("security", ["starttls", "tls"])
@pytest.mark.parametrize("password", PASSWORDS)
@pytest.mark.parametrize("without", ["LOGIN", "PLAIN"])
def test_mail_goes_out_encrypted_after_a_login(attempt, security, password, without):
    error, (message,) = attempt(security, password, auth_exclude_mechanism=[without])
    assert (error, message["Subject"]) == (0, "fleetcare: test message")


@pytest.mark.parametrize(
    ("security", "fault", "complaint"),
    [
        ("starttls", {"password": "wrong"}, "the login was refused"),
        ("tls", {"password": "yanlış"}, "the login was refused"),
        ("starttls", {"password": None}, f"{PASSWORD_VARIABLE} is not"),
        ("starttls", {"trusted": False}, "certificate is not trusted"),
        ("tls", {"trusted": False}, "certificate is not trusted"),
        ("tls", {"name": "mail.example.com"}, "certificate is not trusted"),
        ("starttls", {"offered": "none"}, "Check email.security"),
    ],
)
def test_nothing_is_sent_without_trust_and_a_login(attempt, security, fault, complaint):
    error, received = attempt(security, **fault)
    assert complaint in error
    assert received == []


def test_an_address_cannot_carry_a_header(tmp_path):
    make(tmp_path, '[email]\nhost = "127.0.0.1"\nto = ["a@example.com\\nBcc: b@example.com"]')
    assert "is not one address" in str(call("test-mail", tmp_path).exception)


@pytest.mark.parametrize("padding", range(0, 40, 3))
def test_a_long_turkish_subject_keeps_its_spaces_through_the_outbox(padding):
    subject = (
        f"[{'x' * padding}] Bakım planı, Aralık 2025: çağrılacak araç: 1.200, yılda yaklaşık 9 TL"
    )
    stored = email.message_from_bytes(plain_message(subject, []).as_bytes(), policy=POLICY)
    assert email.message_from_bytes(stored.as_bytes(), policy=POLICY)["Subject"] == subject


@pytest.mark.parametrize(
    ("reply", "advice"),
    [
        ("535 5.7.139 basic authentication is not supported", "set email.oauth_token_url"),
        ("454 4.7.0 Temporary authentication failure", "a passing fault"),
    ],
)
def test_the_servers_own_reply_is_shown_and_the_password_is_not_blamed(attempt, reply, advice):
    error, _ = attempt(
        "starttls", authenticator=lambda *_: AuthResult(success=False, handled=False, message=reply)
    )
    assert (reply in error, advice in error, PASSWORD_VARIABLE in error) == (True, True, False)


def test_a_server_that_is_slow_to_acknowledge_is_waited_for(tmp_path, monkeypatch):
    assert (smtp.REPLY_SECONDS, smtp.MESSAGE_SECONDS) == (5 * 60, 10 * 60)  # RFC 5321
    monkeypatch.setattr(smtp, "TIMEOUT_SECONDS", 0.5)
    with MailServer() as server:
        server.reply = lambda _: time.sleep(1) or "250 OK"
        assert call("test-mail", make(tmp_path, server.settings())).exit_code == 0


@pytest.mark.parametrize(
    ("name", "greeting"),
    [
        ("bakım.example.com", "xn--bakm-nza.example.com"),
        ("Şube PC", "[127.0.0.1]"),
        ("a\udcff.b", "[127.0.0.1]"),
    ],
)
def test_any_name_of_this_machine_makes_a_greeting(tmp_path, monkeypatch, name, greeting):
    with MailServer() as server:
        monkeypatch.setattr(smtp, "socket", SimpleNamespace(getfqdn=lambda: name))
        assert call("test-mail", make(tmp_path, server.settings())).exit_code == 0
    assert server.greetings == [greeting]


def test_tls_has_its_own_port_unless_one_is_set():
    given = [{}, {"security": "tls"}, {"security": "tls", "port": 25}]
    assert [EmailSettings.model_validate(one).port for one in given] == [25, 465, 25]


def test_a_password_in_the_clear_is_warned_of(tmp_path, monkeypatch):
    monkeypatch.setenv(PASSWORD_VARIABLE, "secret")
    with MailServer(authenticator=authenticate, auth_require_tls=False) as server:
        sent = call("test-mail", make(tmp_path, server.settings(more='username = "fleet"')))
    assert (sent.exit_code, "password is sent unencrypted" in sent.stderr) == (0, True)
    assert "password is sent unencrypted" in call("status", tmp_path).stdout


def test_turkish_display_names_never_spoil_the_list_of_readers():
    names = ["Şükrü Çağlayan Öztürkoğlu", "Gül", "Iğdır Şube Müdürlüğü " * 4, "Öz, Ünal", "Ann"]
    for chosen in permutations(names):
        readers = [f'"{name.strip()}" <r{at}@example.com>' for at, name in enumerate(chosen)]
        message = plain_message("Subject", [])
        address(message, readers[0], readers)
        head = message.as_bytes().decode("ascii")
        written = getaddresses([email.message_from_string(head)["To"].replace("\r\n", "")])
        assert [(str(make_header(decode_header(name))), bare) for name, bare in written] == [
            (name.strip(), f"r{at}@example.com") for at, name in enumerate(chosen)
        ]
        assert max(map(len, head.splitlines())) <= 78


@pytest.mark.parametrize(
    ("reply", "is_for_good", "is_too_large"),
    [
        ("550 5.4.5 Daily user sending limit exceeded", False, False),
        ("552 5.7.0 This message was blocked as a potential security issue", True, False),
        ("552 5.3.4 Message size exceeds the limit", True, True),
    ],
)
def test_a_reply_to_a_message_is_read_by_its_status(reply, is_for_good, is_too_large):
    with MailServer() as server, pytest.raises(smtp.NotSent, match=reply) as refused:
        server.reply = lambda _: reply
        smtp.send(plain_message("Subject", []), ["a@example.com"], plain_settings(server))
    assert isinstance(refused.value, smtp.Rejected) == is_for_good
    assert getattr(refused.value, "too_large", False) == is_too_large


def test_too_many_recipients_and_a_daily_limit_are_passing_refusals():
    replies = ["552 Too many recipients", "550 5.4.5 Daily limit", "550 5.1.1 No such user"]
    with MailServer() as server:
        server.refusals = {f"{at}@example.com": reply for at, reply in enumerate(replies)}
        refusals = smtp.send(plain_message("S", []), list(server.refusals), plain_settings(server))
    assert [one.permanent for one in refusals] == [False, False, True]


class Choosy(MailServer):
    async def handle_EHLO(self, server, session, envelope, hostname, responses):
        if hostname != "fleet.example.com":
            return ["550 5.7.1 We do not know your name"]
        session.host_name = hostname
        return responses

    async def handle_HELO(self, server, session, envelope, hostname):
        return "503 Go away"


@pytest.mark.parametrize("security", ["none", "starttls"])
def test_a_refused_greeting_is_shown_and_a_setting_mends_it(tmp_path, security):
    with Choosy() as server:
        error = str(call("test-mail", make(tmp_path, server.settings(security=security))).exception)
        assert '"550 5.7.1 We do not know your name". See email.greeting_name' in error
        named = server.settings(more='greeting_name = "fleet.example.com"')
        assert call("test-mail", make(tmp_path, named)).exit_code == 0


def plain_settings(server):
    return EmailSettings(host="127.0.0.1", port=server.port, security="none", to=("a@example.com",))
