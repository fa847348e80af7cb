"""When the inbox calls for a run. It is polled, since network shares send no notifications."""

from collections.abc import Collection

# Asked again after this long, in case the request was lost or the run failed early.
FIRST_REMINDER_SECONDS = 60
LONGEST_REMINDER_SECONDS = 3600


class Watcher:
    def __init__(self, quiet_seconds: float) -> None:
        self._quiet = quiet_seconds
        self._seen: Collection[object] = ()
        self._due = 0.0
        self._patience = FIRST_REMINDER_SECONDS

    def wants_run(self, new_files: Collection[object], now: float) -> bool:
        """True once for a burst of files, when none has come or changed for the quiet time."""
        if new_files != self._seen:
            self._seen, self._due = new_files, now + self._quiet
            self._patience = FIRST_REMINDER_SECONDS
        if not new_files or now < self._due:
            return False
        self._due = now + self._patience
        self._patience = min(2 * self._patience, LONGEST_REMINDER_SECONDS)
        return True
