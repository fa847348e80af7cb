"""Remembering which file a run died on, so that one file cannot stop every later run."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from transforms.base.files import read_json, write_json
from transforms.base.messages import Message
from transforms.intake.archive import Arrival
from transforms.reading.formats.limits import FileRefused

# A file is refused once so many runs have died while reading it. One may have been a power cut.
MOST_DEATHS = 2


class Crashes:
    """A count is raised on the disk before the work, and lowered again if the process survives."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._deaths: dict[str, int] = read_json(path, {})

    def check(self, arrival: Arrival) -> None:
        """Raise FileRefused, if this file has had its chances."""
        if self._deaths.get(arrival.sha256, 0) >= MOST_DEATHS:
            raise FileRefused(
                Message(
                    "Two runs died while reading the file, probably for want of memory. "
                    "Split it by month."
                )
            )

    @contextmanager
    def blaming(self, arrival: Arrival) -> Iterator[None]:
        """If the process dies inside this block, the file is to blame."""
        before = self._deaths.get(arrival.sha256, 0)
        write_json(self._path, self._deaths | {arrival.sha256: before + 1})
        try:
            yield
        finally:
            write_json(self._path, self._deaths)

    def forget(self, arrival: Arrival) -> None:
        """The file has been loaded, so an earlier death was not its fault."""
        if self._deaths.pop(arrival.sha256, None):
            write_json(self._path, self._deaths)
