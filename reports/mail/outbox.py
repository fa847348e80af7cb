"""Messages waiting to be sent, and the ledger that keeps each from being sent twice."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import UTC, date, datetime
from email import message_from_bytes
from email.message import EmailMessage
from email.parser import BytesHeaderParser
from pathlib import Path

from reports.mail.errors import Rejected
from reports.mail.message import DIGEST, POLICY, REVISION
from reports.mail.settings import EmailSettings, bare_address
from reports.mail.smtp import NotSent, Refusal, send
from transforms.base.files import read_json, write_json, write_whole

Lighten = Callable[[EmailMessage], None]


@dataclass
class Receipt:
    """The ledger's record of a message that has reached at least one recipient."""

    digest: str
    revision: int
    sent_at: str
    settled: list[str] = field(default_factory=list)
    """The recipients who have it, or whom the server will never take."""


@dataclass
class Round:
    """What became of one attempt to send everything."""

    sent: list[str] = field(default_factory=list)
    refusals: list[Refusal] = field(default_factory=list)
    error: str | None = None
    rejections: dict[str, str] = field(default_factory=dict)
    """The server's reply to each message that it will never take."""
    lightened: dict[str, str] = field(default_factory=dict)
    """The server's reply to each that was too large, and then went without its attachments."""


class Outbox:
    def __init__(self, folder: Path) -> None:
        self._folder, self._ledger = folder, folder / "ledger.json"
        stored = read_json(self._ledger, {"deliveries": {}, "alerted": []})
        self._deliveries = {
            name: Receipt(**delivery) for name, delivery in stored["deliveries"].items()
        }
        self._alerted: list[str] = stored["alerted"]
        # By message: its digest, a hash of the settings that it was tried with, and the reply.
        self._rejected: dict[str, dict[str, str]] = stored.get("rejected", {})

    @property
    def waiting(self) -> list[str]:
        return sorted(path.stem for path in self._folder.glob("[!.]*.eml"))

    def sent_at(self, month: date | None = None) -> datetime | None:
        """When that month's report, or else any report, last went out."""
        wanted = _report_name(month) if month else "report"
        times = [
            delivery.sent_at
            for name, delivery in self._deliveries.items()
            if name.startswith(wanted)
        ]
        return datetime.fromisoformat(max(times)) if times else None

    def revision(self, month: date, digest: str) -> int:
        """The revision's number: 0 until management has had a different report on the month."""
        return self._revision(_report_name(month), digest)

    def _revision(self, name: str, digest: str) -> int:
        last = self._deliveries.get(name)
        return last.revision + (last.digest != digest) if last else 0

    def mailed_digest(self, month: date) -> str | None:
        """The digest of the last report on that month that was sent."""
        last = self._deliveries.get(_report_name(month))
        return last.digest if last else None

    def is_news(self, month: date, report: Path) -> bool:
        """Whether the report exists, and its findings differ from those last sent on the month."""
        return report.is_file() and self.mailed_digest(month) != _digest(report)

    def is_owed_to(self, month: date, report: Path, readers: Sequence[str]) -> bool:
        """Whether the report has gone out, but not to all of these: an address has been mended."""
        last = self._deliveries.get(_report_name(month))
        if last is None or last.digest != _digest(report):
            return False
        return not set(map(bare_address, readers)) <= set(last.settled)

    def rejection(self, month: date, report: Path, settings: EmailSettings) -> str | None:
        """The server's reply, if it has refused this very report for good under these settings."""
        return self.rejection_of(_report_name(month), _digest(report), settings)

    def rejection_of(self, name: str, digest: str | None, settings: EmailSettings) -> str | None:
        found = self._rejected.get(name, {})
        same = (found.get("digest"), found.get("settings")) == (digest, _hash(settings))
        return found["reply"] if same else None

    def forget_rejections(self) -> None:
        """Let what was refused for good be tried once more."""
        if self._rejected:
            self._rejected = {}
            self._save()

    def drop_outdated(self, month: date, report: Path) -> None:
        """Remove an unsent report that this one corrects, and any unsent one on a later month."""
        current = _report_name(month)
        for name in self.waiting:
            corrected = name == current and _digest(self._path(name)) != _digest(report)
            if corrected or name > current:
                self._path(name).unlink()

    def queue_report(self, month: date, report: Path) -> None:
        write_whole(self._path(_report_name(month)), report.read_bytes())

    def drop_others(self, kind: str, digests: Mapping[str, str]) -> None:
        """Of the waiting messages of this kind, keep only these versions."""
        for name in self.waiting:
            if name.startswith(kind) and digests.get(name) != _digest(self._path(name)):
                self._path(name).unlink()

    def queue_if_owed(
        self,
        name: str,
        digest: str,
        readers: Sequence[str],
        settings: EmailSettings,
        write: Callable[[int], EmailMessage],
    ) -> None:
        """Queue the message unless all readers have it. `write` is given the revision's number."""
        is_owed = not set(map(bare_address, readers)) <= set(self._settled(name, digest))
        if is_owed and name not in self.waiting and not self.rejection_of(name, digest, settings):
            write_whole(self._path(name), write(self._revision(name, digest)).as_bytes())

    def not_yet_alerted(self, keys: Sequence[str]) -> list[str]:
        return [key for key in keys if key not in self._alerted]

    def queue_alert(self, keys: Sequence[str], message: EmailMessage) -> None:
        write_whole(self._path(f"alert-{len(self._alerted) + 1:05}"), message.as_bytes())
        self._alerted += keys
        self._save()

    def send_waiting(
        self, settings: EmailSettings, kind: str, lighten: Lighten | None = None
    ) -> Round:
        """Send each `report` or each `alert`. What cannot be sent stays for the next time.

        `lighten` takes the attachments off a message that is too large.
        """
        readers = settings.to if kind == "report" else settings.operations
        names = [name for name in self.waiting if name.startswith(kind)]
        return self.send_each(dict.fromkeys(names, readers), settings, lighten)

    def send_each(
        self, readers: Mapping[str, Sequence[str]], settings: EmailSettings, lighten: Lighten | None
    ) -> Round:
        outcome = Round()
        for name in self.waiting:
            try:
                if name in readers:
                    self._send(name, readers[name], settings, outcome, lighten)
            except NotSent as error:
                outcome.error = str(error)
        return outcome

    def _send(
        self,
        name: str,
        readers: Sequence[str],
        settings: EmailSettings,
        outcome: Round,
        lighten: Lighten | None,
    ) -> None:
        message = message_from_bytes(self._path(name).read_bytes(), policy=POLICY)
        digest = str(message[DIGEST] or message["Message-ID"])
        settled = self._settled(name, digest)
        due = [
            address
            for address in dict.fromkeys(map(bare_address, readers))
            if address not in settled
        ]
        try:
            refusals = (
                _hand_over(name, message, readers, due, settings, outcome, lighten) if due else []
            )
        except Rejected as error:
            outcome.rejections[name] = str(error)
            self._rejected[name] = {
                "digest": digest,
                "settings": _hash(settings),
                "reply": str(error),
            }
            self._save()
            self._path(name).unlink()
            return
        outcome.refusals += refusals
        if len(refusals) < len(due):
            outcome.sent.append(name)
        elif due and not settled:
            return  # nobody has it, so it waits for the addresses to be mended
        later = [refusal.recipient for refusal in refusals if not refusal.permanent]
        settled = settled + [address for address in due if address not in later]
        now = datetime.now(UTC).isoformat()
        self._deliveries[name] = Receipt(digest, int(message[REVISION] or 0), now, settled)
        self._save()
        if not later:
            self._path(name).unlink()

    def _settled(self, name: str, digest: str) -> list[str]:
        """The recipients who need not be sent this version again."""
        last = self._deliveries.get(name)
        return last.settled if last and last.digest == digest else []

    def _path(self, name: str) -> Path:
        return self._folder / f"{name}.eml"

    def _save(self) -> None:
        deliveries = {name: asdict(delivery) for name, delivery in self._deliveries.items()}
        write_json(
            self._ledger,
            {"deliveries": deliveries, "alerted": self._alerted, "rejected": self._rejected},
        )


def _hand_over(
    name: str,
    message: EmailMessage,
    readers: Sequence[str],
    due: Sequence[str],
    settings: EmailSettings,
    outcome: Round,
    lighten: Lighten | None,
) -> list[Refusal]:
    if lighten and len(message.as_bytes()) > settings.max_megabytes * 1e6:
        lighten(message)
    try:
        return send(message, readers, settings, only=due)
    except Rejected as error:
        if not (lighten and error.too_large and any(message.iter_attachments())):
            raise
        lighten(message)
        refusals = send(message, readers, settings, only=due)
        outcome.lightened[name] = str(error)
        return refusals


def _hash(settings: EmailSettings) -> str:
    return hashlib.sha256(settings.model_dump_json().encode()).hexdigest()[:16]


def _report_name(month: date) -> str:
    return f"report-{month:%Y-%m}"


def _digest(message: Path) -> str | None:
    if not message.is_file():
        return None
    head = message.read_bytes().partition(b"\r\n\r\n")[0]
    return str(BytesHeaderParser(policy=POLICY).parsebytes(head)[DIGEST])
