"""Email messages."""

import email.policy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from email.header import Header
from email.message import EmailMessage
from email.utils import formataddr, formatdate, getaddresses, make_msgid
from pathlib import Path

from markupsafe import escape

from reports.mail.settings import EmailSettings
from reports.page.language import Language

# Seven-bit, so that Turkish text passes through any server unchanged.
POLICY = email.policy.SMTP.clone(cte_type="7bit", refold_source="none")
DIGEST, REVISION = "X-Fleetcare-Digest", "X-Fleetcare-Revision"
_MEDIA_TYPES = {
    ".pdf": "application/pdf",
    ".html": "text/html",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


@dataclass(frozen=True)
class Letter:
    """What the report's email says."""

    subject: str
    text: str
    html: str
    images: Mapping[str, bytes]
    """The PNG files that the HTML shows, by content id."""
    attachments: Sequence[Path]
    digest: str
    """The same for any two reports with the same findings."""
    revision: int
    faults: Sequence[Mapping[str, object]] = ()
    """Rows for mart.notices, about the sections of the report that could not be written."""


def plain_message(subject: str, paragraphs: Sequence[str]) -> EmailMessage:
    message = EmailMessage(POLICY)
    # EmailMessage's own folding can lose the space between two encoded words.
    subject = " ".join(subject.split())
    header = Header(subject, None if subject.isascii() else "utf-8", 76, "Subject")
    message.set_raw("Subject", header.encode())
    message["Date"] = formatdate()
    message["Message-ID"] = make_msgid(domain="fleetcare.invalid")
    message["Auto-Submitted"] = "auto-generated"
    message.set_content("\n\n".join(paragraphs))
    return message


def report_message(letter: Letter, settings: EmailSettings) -> EmailMessage:
    message = plain_message(letter.subject, [letter.text])
    address(message, settings.sender, settings.to)
    message[DIGEST], message[REVISION] = letter.digest, str(letter.revision)
    message.add_alternative(letter.html, subtype="html")
    body = list(message.iter_parts())[-1]
    for name, picture in letter.images.items():
        body.add_related(picture, "image", "png", cid=f"<{name}>", disposition="inline")
    for path in letter.attachments:
        attach(message, path)
    return message


def attach(message: EmailMessage, path: Path) -> None:
    kind = _MEDIA_TYPES.get(path.suffix, _MEDIA_TYPES[".xlsx"])
    message.add_attachment(path.read_bytes(), *kind.split("/"), filename=path.name)


def attached_note(words: Language) -> str:
    """The sentence with which a report's email closes."""
    return words.say("The full report and the planners' workbook are attached.")


def too_large_note(words: Language, files: Sequence[str], folder: Path) -> str:
    """The sentence that replaces `attached_note` if these files are left out."""
    return words.say(
        "Too large to attach: {files}. Operations have them in {folder}.",
        files=", ".join(files),
        folder=folder,
    )


def drop_attachments(message: EmailMessage, promise: str, note: str) -> None:
    """Remove the attachments, and replace the sentence that promises them with the `note`."""
    attachments = list(message.iter_attachments())
    message.set_payload([part for part in message.iter_parts() if part not in attachments])
    for subtype, written in (("plain", str), ("html", escape)):
        if body := message.get_body((subtype,)):
            text, old, new = body.get_content(), str(written(promise)), str(written(note))
            body.set_content(text.replace(old, new) if old in text else f"{text}\n{new}", subtype)


def address(message: EmailMessage, sender: str, recipients: Sequence[str]) -> None:
    del message["From"], message["To"]
    # EmailMessage's own folding can put the comma between two names inside an encoded word.
    message.set_raw("From", _mailbox(sender))
    if recipients:
        message.set_raw("To", ",\n ".join(map(_mailbox, recipients)))


def _mailbox(written: str) -> str:
    name, bare = getaddresses([written])[0]
    if name.isascii():
        return formataddr((name, bare))
    return f"{Header(name, 'utf-8', 76, 'From').encode()}\n <{bare}>"
