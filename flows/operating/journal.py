"""How the last run went, kept outside the warehouse so that it can be read during the next."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from typing import Any

from flows.settings.file import Settings
from flows.settings.running import Trigger
from transforms.base.files import read_json, write_json
from transforms.workspace import Workspace


class Journal:
    def __init__(self, workspace: Workspace) -> None:
        self._path = workspace.private / "journal.json"
        self._entries: dict[str, Any] = read_json(self._path, {})

    @property
    def last_run(self) -> dict[str, Any] | None:
        return self._entries.get("last_run")

    @property
    def runs_begun(self) -> int:
        return int(self._entries.get("runs_begun", 0))

    @property
    def scheduled_run_at(self) -> datetime | None:
        """When a scheduled run last finished."""
        return self._moment("scheduled_run_at")

    @property
    def on_schedule_at(self) -> datetime | None:
        """When no scheduled run was last known to be owed; None if there never was a schedule."""
        return self.scheduled_run_at or self._moment("first_served_at")

    @property
    def mail_settings(self) -> Settings:
        """As the last run read them, so that operations can be told when the file is broken."""
        return Settings.model_validate(self._entries.get("mail_settings", {}))

    def remember_mail(self, settings: Settings) -> None:
        wanted = {"email": True, "schedule": {"timezone"}, "report": {"language"}}
        self._write(mail_settings=settings.model_dump(mode="json", include=wanted))  # type: ignore[arg-type]

    def mark_first_served(self) -> None:
        self._write(first_served_at=_now())

    @contextmanager
    def recording(self, trigger: Trigger) -> Iterator[None]:
        run = {"status": "running", "trigger": trigger, "started_at": _now()}
        self._write(
            last_run=run | {"finished_at": None, "error": None}, runs_begun=self.runs_begun + 1
        )

        def finish(status: str, error: str | None) -> None:
            served = {"scheduled_run_at": _now()} if trigger == "schedule" else {}
            ending = {"status": status, "finished_at": _now(), "error": error}
            self._write(last_run=run | ending, **served)

        try:
            yield
        except Exception as error:
            with suppress(OSError):
                finish("failed", str(error) or repr(error))
            raise
        finish("good", None)

    def _moment(self, name: str) -> datetime | None:
        return datetime.fromisoformat(self._entries[name]) if name in self._entries else None

    def _write(self, **entries: object) -> None:
        self._entries |= entries
        write_json(self._path, self._entries)


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
