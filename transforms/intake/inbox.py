"""What lies in the inbox, and which of it is ready to be taken."""

import os
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from transforms.reading.formats.packages import SUFFIXES

EXPORT_SUFFIXES = SUFFIXES | {".zip", ".gz"}
_UNFINISHED = {".tmp", ".part", ".partial", ".filepart", ".crdownload"}
_CLUTTER = {"thumbs.db", "desktop.ini"}
_HIDDEN = (".", "~")
# Files that landed closer together than this came in one copy, whose order means nothing.
_TOGETHER_SECONDS = 2


@dataclass(frozen=True)
class InboxFile:
    name: str
    """Its path inside the inbox."""
    path: Path
    size: int
    modified_ns: int
    changed_ns: int

    @property
    def stamp(self) -> str:
        """Differs whenever the content may."""
        return f"{self.size}:{self.modified_ns}:{self.changed_ns}"

    @property
    def is_export(self) -> bool:
        return self.path.suffix.lower() in EXPORT_SUFFIXES

    def has_changed(self) -> bool:
        return _look(self.path, self.name) != self


def list_inbox(inbox: Path) -> list[InboxFile]:
    """In order of arrival, without hidden files, Office's lock files and unfinished downloads."""
    files = []
    for folder, subfolders, names in os.walk(inbox):
        subfolders[:] = [name for name in subfolders if not name.startswith(_HIDDEN)]
        for path in (Path(folder, name) for name in names):
            unwanted = path.suffix.lower() in _UNFINISHED or path.name.lower() in _CLUTTER
            if unwanted or path.name.startswith(_HIDDEN) or not path.is_file():
                continue
            if found := _look(path, _readable(path.relative_to(inbox).as_posix())):
                files.append(found)
    return _by_arrival(files)


def being_written(files: Sequence[InboxFile], settle_seconds: float) -> set[str]:
    """The names of those that change within the time, or that a process has open for writing."""
    if not files:
        return set()
    age = time.time() - max(file.changed_ns for file in files) / 1e9
    # A share's clock may run ahead of ours, so the wait is never longer than the time itself.
    time.sleep(min(max(settle_seconds - age, 0), settle_seconds))
    held = _open_for_writing({str(file.path.resolve()) for file in files})
    return {file.name for file in files if file.has_changed() or str(file.path.resolve()) in held}


def _look(path: Path, name: str) -> InboxFile | None:
    try:
        stat = path.stat()
    except FileNotFoundError:
        return None
    return InboxFile(name, path, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns)


def _readable(name: str) -> str:
    """Windows shares and zip files can leave names in a code page."""
    try:
        return os.fsencode(name).decode()
    except UnicodeDecodeError:
        return os.fsencode(name).decode("cp1254", "replace")


def _by_arrival(files: list[InboxFile]) -> list[InboxFile]:
    copies: list[list[InboxFile]] = []
    for file in sorted(files, key=lambda file: file.modified_ns):
        if not copies or file.modified_ns - copies[-1][-1].modified_ns > _TOGETHER_SECONDS * 1e9:
            copies.append([])
        copies[-1].append(file)
    # By stem, so that "january (2).csv" follows "january.csv".
    return [
        file
        for copy in copies
        for file in sorted(copy, key=lambda file: (file.path.stem, file.name))
    ]


def _open_for_writing(paths: set[str]) -> set[str]:
    """Sees this machine's processes, where the system shows them."""
    held = set()
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            for link in (process / "fd").iterdir():
                with suppress(OSError):
                    if (target := str(link.readlink())) in paths:
                        about = (process / "fdinfo" / link.name).read_text()
                        if int(about.partition("flags:")[2].split()[0], 8) & os.O_ACCMODE:
                            held.add(target)
    return held
