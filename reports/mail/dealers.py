"""Each dealer's own mail. A run writes what it says; who gets it is settled when it is sent."""

from dataclasses import asdict, dataclass
from email.message import EmailMessage
from pathlib import Path

from reports.mail.message import DIGEST, REVISION, attach, plain_message
from reports.page.language import Language
from transforms.base.files import read_json, write_json

_LETTERS = ".dealers.json"


@dataclass(frozen=True)
class DealerLetter:
    subject: str
    paragraphs: list[str]
    files: list[str]
    """The attachments' paths within the report's folder."""
    digest: str
    """The same for any two runs that give this dealer the same lists."""

    def message(self, folder: Path, revision: int, words: Language) -> EmailMessage:
        subject, paragraphs = self.subject, self.paragraphs
        if revision:
            subject = f"[{words.say('Revision {number}', number=revision)}] {subject}"
            paragraphs = [words.say("These lists replace this month's earlier ones."), *paragraphs]
        message = plain_message(subject, [*paragraphs, attached_note(words)])
        message[DIGEST], message[REVISION] = self.digest, str(revision)
        for name in self.files:
            attach(message, folder / name)
        return message


def attached_note(words: Language) -> str:
    return words.say(
        "Your workbook and your vehicles' cards are attached. Save the page and open it in a "
        "browser; it needs no network."
    )


def write_letters(folder: Path, letters: dict[str, DealerLetter]) -> None:
    write_json(folder / _LETTERS, {dealer: asdict(letter) for dealer, letter in letters.items()})


def read_letters(folder: Path) -> dict[str, DealerLetter] | None:
    """Each dealer's letter, or None for the report of a version that wrote no letters."""
    if (stored := read_json(folder / _LETTERS, None)) is None:
        return None
    return {name: DealerLetter(**fields) for name, fields in stored.items()}
