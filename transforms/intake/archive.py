"""Every file ever received, under its hash, with the manifest from which all can be rebuilt."""

import hashlib
import shutil
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal

from transforms.base.errors import FleetcareError, UsageError
from transforms.base.files import flush, read_json, write_json
from transforms.intake.inbox import InboxFile, being_written, list_inbox
from transforms.reading.formats import limits
from transforms.warehouse.database import Connection
from transforms.workspace import Workspace

STILL_WRITTEN = "it is still being written"
NOT_AN_EXPORT = "it is not of a format that is read, such as CSV or XLSX"


@dataclass
class Arrival:
    """One version of one inbox file, as the manifest records it."""

    file_id: int
    file: str
    sha256: str
    size: int
    arrived_at: str
    stamp: str
    """The size and times of the inbox file when it was last seen to have this content."""
    state: Literal["in_force", "withdrawn", "forgotten"] = "in_force"
    """A forgotten file was refused and then mended or removed, or was part of a longer copy."""
    reason: str = ""
    """Why the file was withdrawn, if it was."""


class Archive:
    """A workspace's archive. Each change is written to its manifest at once."""

    def __init__(self, workspace: Workspace) -> None:
        self._folder, self._inbox = workspace.archive, workspace.inbox
        self._manifest = self._folder / "manifest.json"
        self._saved = read_json(self._manifest, [])
        self.arrivals = [Arrival(**entry) for entry in self._saved]

    @property
    def in_force(self) -> list[Arrival]:
        """The arrivals whose rows count."""
        return [arrival for arrival in self.arrivals if arrival.state == "in_force"]

    @property
    def crash_file(self) -> Path:
        """Where a run notes the file that it is reading."""
        return self._folder / "crashes.json"

    def path(self, arrival: Arrival) -> Path:
        """Where the archived copy is."""
        return self._folder / arrival.sha256

    def new_files(self) -> list[InboxFile]:
        """The inbox files that may hold something not yet archived."""
        stamps = {name: arrival.stamp for name, arrival in self._latest().items()}
        return [file for file in list_inbox(self._inbox) if stamps.get(file.name) != file.stamp]

    def take_new_files(self, settle_seconds: float) -> dict[str, str]:
        """Copy the new inbox files in. Return those that were left alone, with the causes."""
        new = self.new_files()
        left = {file.name: NOT_AN_EXPORT for file in new if not file.is_export}
        exports = [file for file in new if file.is_export]
        left |= dict.fromkeys(being_written(exports, settle_seconds), STILL_WRITTEN)
        self._folder.mkdir(parents=True, exist_ok=True)
        # One time for all, since a list with no date of its own is dated by what came with it.
        now = f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S}"
        for file in exports:
            if file.name not in left and (cause := self.take_file(file, now)):
                left[file.name] = cause
        self._save()
        return left

    def forget_mended(self, connection: Connection) -> None:
        """Forget refused files that have left the inbox, so that no later setting loads them."""
        found = connection.sql("SELECT file_id FROM raw.files WHERE reason IS NOT NULL").fetchall()
        refused = {file_id for (file_id,) in found}
        present, latest = {file.name for file in list_inbox(self._inbox)}, self._latest()
        for arrival in self.in_force:
            if arrival.file_id in refused and (
                arrival.file not in present or latest[arrival.file] is not arrival
            ):
                arrival.state = "forgotten"
        self._save()

    def withdraw(self, name: str, reason: str, *, undo: bool = False) -> list[Arrival]:
        """Withdraw a content, with its renamed copies. `name` may be the start of its hash."""
        among = [
            arrival
            for arrival in self.arrivals
            if arrival.state == ("withdrawn" if undo else "in_force")
        ]
        named = [arrival for arrival in among if name in (arrival.file, Path(arrival.file).name)]
        named = named or [
            arrival for arrival in among if len(name) >= 6 and arrival.sha256.startswith(name)
        ]
        if not named:
            state = "withdrawn" if undo else "received"
            raise UsageError(f"No {state} file is called {name}. mart.intake lists the files.")
        if len({arrival.sha256 for arrival in named}) > 1:
            versions = "; ".join(
                f"{arrival.sha256[:12]}, received {arrival.arrived_at}" for arrival in named
            )
            raise UsageError(f"{name} came in several versions. Name one by its hash: {versions}.")
        copies = [arrival for arrival in among if arrival.sha256 == named[0].sha256]
        for copy in copies:
            copy.state, copy.reason = ("in_force", "") if undo else ("withdrawn", reason)
        self._save()
        return copies

    def verify(self) -> None:
        """Raise FleetcareError if the copy of a file in force is missing or has changed."""
        for arrival in self.in_force:
            path = self.path(arrival)
            kept = arrival.size <= limits.MAX_FILE_BYTES
            if kept and not (path.is_file() and _sha256(path) == arrival.sha256):
                raise FleetcareError(
                    f"The archived copy of {arrival.file} is missing or damaged. Copy the original "
                    f"to {path}, or withdraw the file."
                )

    def _latest(self) -> dict[str, Arrival]:
        return {arrival.file: arrival for arrival in self.arrivals if arrival.state != "forgotten"}

    def take_file(self, file: InboxFile, now: str) -> str | None:
        if file.size > limits.MAX_FILE_BYTES:  # recorded so as to be refused, but not copied
            name_hash = hashlib.sha256(f"{file.name}:{file.size}".encode()).hexdigest()
            self._record(file, name_hash, now)
            return None
        partial = self._folder / ".partial"
        try:
            source = file.path.open("rb")
        except OSError as error:
            return f"it cannot be opened: {error.strerror}"
        try:
            with source, partial.open("wb") as copy:
                shutil.copyfileobj(source, copy)
            if file.has_changed():
                return STILL_WRITTEN
            flush(partial)
            digest = _sha256(partial)
            partial.replace(self._folder / digest)
        finally:
            partial.unlink(missing_ok=True)
        self._record(file, digest, now)
        return None

    def _record(self, file: InboxFile, digest: str, now: str) -> None:
        before = self._latest().get(file.name)
        if before and before.sha256 == digest:
            before.stamp = file.stamp
            return
        arrival = Arrival(len(self.arrivals) + 1, file.name, digest, file.size, now, file.stamp)
        for twin in self.arrivals:
            if twin.sha256 == digest and twin.state == "withdrawn":
                arrival.state, arrival.reason = twin.state, twin.reason
        if before and before.state == arrival.state == "in_force" and self._grew(before, arrival):
            before.state = "forgotten"  # its last row may have been cut in the middle of a number
        self.arrivals.append(arrival)

    def _grew(self, before: Arrival, after: Arrival) -> bool:
        if not before.size < after.size <= limits.MAX_FILE_BYTES:
            return False
        with self.path(after).open("rb") as file:
            return hashlib.sha256(file.read(before.size)).hexdigest() == before.sha256

    def _save(self) -> None:
        entries = [asdict(arrival) for arrival in self.arrivals]
        if entries != self._saved:
            write_json(self._manifest, entries)
            self._saved = entries


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
