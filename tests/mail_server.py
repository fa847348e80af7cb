"""A real SMTP server on loopback, and waiting for things to happen."""

import email
import email.policy
import socket
import time

from aiosmtpd.controller import Controller


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as reserved:
        return reserved.getsockname()[1]


def eventually(look, seconds=180):
    deadline = time.monotonic() + seconds
    while not (found := look()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.5)
    return found


class MailServer:
    """Listens while it is entered. `refusals` are its answers to some recipients."""

    def __init__(self, **options):
        self.port, self.options, self.refusals, self.envelopes = free_port(), options, {}, []
        self.reply = lambda envelope: "250 OK"
        """Its answer to a whole message."""
        self.greetings, self.attempts = [], 0

    def __enter__(self):
        self._controller = Controller(
            self, "127.0.0.1", self.port, ready_timeout=30, **self.options
        )
        self._controller.start()
        return self

    def __exit__(self, *_):
        self._controller.stop()

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address not in self.refusals:
            envelope.rcpt_tos.append(address)
        return self.refusals.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        self.greetings.append(session.host_name)
        self.attempts += 1
        if (reply := self.reply(envelope)).startswith("250"):
            self.envelopes.append(envelope)
        return reply

    def mail_of(self, name):
        return [
            email.message_from_bytes(envelope.content, policy=email.policy.default)
            for envelope in self.envelopes
            if f"{name}@example.com" in envelope.rcpt_tos
        ]

    def settings(self, to=("boss",), security="none", more=""):
        readers = [f"{name}@example.com" for name in to]
        return (
            f'[email]\nhost = "127.0.0.1"\nport = {self.port}\nsecurity = "{security}"\n'
            f'to = {readers}\noperations = "ops@example.com"\n{more}\n'
        )
