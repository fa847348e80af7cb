"""Writing so that a crash or a full disk leaves the old content or the new, never half of one."""

import ctypes
import errno
import json
import os
import shutil
import sys
import tempfile
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

from transforms.base.errors import FleetcareError

_CURRENT_FOLDER, _RENAME_EXCHANGE = -100, 2
# How Windows and its shares refuse to touch a file that is open.
_IN_USE = {errno.EACCES, errno.EPERM, errno.EBUSY, errno.ETXTBSY}
_WAITING = " (new version)"


def flush(path: Path) -> None:
    """Wait until the file's content is on the disk."""
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def write_whole(path: Path, content: bytes) -> None:
    """Write a file under another name and then rename it, so that it is never seen half written."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.partial")
    try:
        partial.write_bytes(content)
        flush(partial)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_json(path: Path, value: object) -> None:
    """Write a value as JSON, whole or not at all."""
    write_whole(path, json.dumps(value, indent=1, ensure_ascii=False).encode())


def read_json(path: Path, default: Any) -> Any:
    """The file's JSON, or `default` if there is no such file."""
    try:
        return json.loads(path.read_bytes())
    except FileNotFoundError:
        return default
    except ValueError as error:
        raise FleetcareError(f"{path} is damaged ({error}). Restore it from a backup.") from error


def swap_folder(staged: Path, target: Path, ours: Collection[str] = ()) -> None:
    """Put `staged` in the place of `target`, keeping what people have saved there.

    It may be called again, whether it failed or not: `staged` never holds the old files. The
    names in `ours` are nobody's own, and go even if `staged` has nothing in their place.
    """
    if target.exists() and not staged.exists():
        return
    for path in staged.rglob("*"):
        if path.is_file():
            flush(path)
    if not target.exists():
        staged.rename(target)
        return
    scratch, own = Path(tempfile.mkdtemp(prefix=".swap", dir=staged.parent)), _files_in(staged)
    try:
        _copy_extras(target, staged, scratch, ours)
        swapped = staged.rename(scratch / "swapped")
        if not (exchanged := exchange_paths(swapped, target)):
            swapped.rename(staged)
    except OSError as error:
        if error.errno not in _IN_USE:
            raise
        exchanged = False
    if not exchanged:
        _replace_each(staged, target, own, ours)
        staged.rename(scratch / "swapped")
    with suppress(OSError):  # the new files are in place, and what is left over does no harm
        shutil.rmtree(scratch)


def replace_or_wait(new: Path, target: Path) -> None:
    """Put a file in its place, or beside it if someone on a share has the old one open."""
    try:
        new.replace(target)
    except OSError as error:
        if error.errno not in _IN_USE or not target.exists():
            raise
        new.replace(_beside(target))
    else:
        with suppress(OSError):
            _beside(target).unlink(missing_ok=True)


def newest(path: Path) -> Path:
    """The file, or the newer one that waits beside it."""
    return _beside(path) if _beside(path).exists() else path


def waiting_files(folder: Path) -> list[Path]:
    """The files under the folder that wait for an open one to be closed."""
    return sorted(path for path in folder.rglob(f"*{_WAITING}.*") if ".staging" not in path.parts)


def settle_waiting(folder: Path) -> None:
    """Put each waiting file in its place, if that is free by now."""
    for path in waiting_files(folder):
        with suppress(OSError):
            path.replace(path.with_stem(path.stem.removesuffix(_WAITING)))


def open_file_warning(waiting: Path) -> str:
    """What to tell of a file that waits."""
    return f"An old file is open somewhere, so its new version is {waiting}."


def _beside(path: Path) -> Path:
    return path.with_stem(path.stem + _WAITING)


def _files_in(folder: Path) -> list[Path]:
    return [path.relative_to(folder) for path in folder.rglob("*") if path.is_file()]


def _replace_each(staged: Path, target: Path, own: list[Path], ours: Collection[str]) -> None:
    """Each goes by way of a copy, so that a second try still finds all the new files staged."""
    for name in ours:
        for old in (target / name).glob("*"):
            if old.relative_to(target) not in own:
                with suppress(OSError):
                    old.unlink()
    for path in own:
        (target / path).parent.mkdir(exist_ok=True)
        copy = shutil.copy2(staged / path, staged.with_name(".copy"))
        replace_or_wait(Path(copy), target / path)


def _copy_extras(target: Path, staged: Path, scratch: Path, ours: Collection[str]) -> None:
    """Each is copied by way of `scratch`, so that half a copy never passes for a whole one."""
    for extra in target.iterdir():
        outdated = extra.name in ours or extra.stem.endswith(_WAITING)
        if not outdated and not (staged / extra.name).exists():
            (shutil.copytree if extra.is_dir() else shutil.copy2)(extra, scratch / "extra")
            (scratch / "extra").rename(staged / extra.name)


def exchange_paths(one: Path, other: Path) -> bool:
    """Linux swaps two folders in one step, though not on every file system."""
    rename = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    if rename is None:
        return False
    return not rename(_CURRENT_FOLDER, bytes(one), _CURRENT_FOLDER, bytes(other), _RENAME_EXCHANGE)
