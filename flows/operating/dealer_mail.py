"""Mailing each dealer its own lists, once management has the report that they belong to."""

import hashlib
from collections.abc import Callable
from datetime import date
from email.message import EmailMessage
from functools import partial

from flows.settings.file import Settings
from reports.mail.dealers import attached_note, read_letters
from reports.mail.message import drop_attachments
from reports.mail.outbox import Outbox, Round
from reports.page.language import Language
from transforms.base.files import newest
from transforms.intake.spellings import spelling_key
from transforms.workspace import Workspace


class DealerMail:
    """What the dealers that have an address are owed for the report on one date."""

    def __init__(
        self, workspace: Workspace, settings: Settings, outbox: Outbox, as_of: date
    ) -> None:
        self._outbox, self._mail = outbox, settings.email
        self._words = Language(settings.report.language)
        report = newest(workspace.report_message(as_of))
        # Dealers get their lists only once management has been sent the report.
        self._is_released = report.is_file() and not outbox.is_news(as_of, report)
        self._folder = workspace.report_folder(as_of)
        letters = read_letters(self._folder) if self._mail.dealers else None
        known = {spelling_key(name, "dealer"): letter for name, letter in (letters or {}).items()}
        keys = {dealer: spelling_key(dealer, "dealer") for dealer in self._mail.dealers}
        self.unknown = [
            name for name, key in keys.items() if letters is not None and key not in known
        ]
        """The dealers in the settings that no vehicle belongs to."""
        self._letters = {
            _message_name(as_of, key): (dealer, known[key])
            for dealer, key in keys.items()
            if key in known
        }

    def dealer(self, message_name: str) -> str:
        return self._letters[message_name][0]

    def refused(self) -> dict[str, str]:
        """The server's reply for each dealer whose lists it has refused for good."""
        replies = {
            dealer: self._outbox.rejection_of(name, letter.digest, self._mail)
            for name, (dealer, letter) in self._letters.items()
        }
        return {dealer: reply for dealer, reply in replies.items() if reply}

    def send(self) -> Round:
        self._outbox.drop_others(
            "dealer", {name: letter.digest for name, (_, letter) in self._letters.items()}
        )
        readers = {name: self._mail.dealers[dealer] for name, (dealer, _) in self._letters.items()}
        for name, (_, letter) in self._letters.items() if self._is_released else ():
            write: Callable[[int], EmailMessage] = partial(
                letter.message, self._folder, words=self._words
            )
            self._outbox.queue_if_owed(name, letter.digest, readers[name], self._mail, write)
        return self._outbox.send_each(readers, self._mail, self._lighten)

    def _lighten(self, message: EmailMessage) -> None:
        note = self._words.say("Your files were too large to attach. Please ask us for them.")
        drop_attachments(message, attached_note(self._words), note)


def _message_name(as_of: date, key: str) -> str:
    return f"dealer-{as_of:%Y-%m}-{hashlib.sha256(key.encode()).hexdigest()[:8]}"
