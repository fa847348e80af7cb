"""The changes that operations have said are right, kept with the workspace."""

from collections.abc import Sequence
from datetime import UTC, datetime

from transforms.base.files import read_json, write_json
from transforms.warehouse.results import Row
from transforms.workspace import Workspace


class Accepted:
    """By the change's id: what was seen, and when it was accepted."""

    def __init__(self, workspace: Workspace) -> None:
        self._path = workspace.private / "accepted.json"
        self._entries: dict[str, dict[str, str]] = read_json(self._path, {})

    @property
    def ids(self) -> list[str]:
        return sorted(self._entries)

    def add(self, changes: Sequence[Row]) -> None:
        now = datetime.now(UTC).isoformat(timespec="seconds")
        self._entries |= {row["change_id"]: {"seen": row["message"], "at": now} for row in changes}
        write_json(self._path, self._entries)

    def remove(self, changes: Sequence[Row]) -> None:
        for row in changes:
            self._entries.pop(row["change_id"], None)
        write_json(self._path, self._entries)
