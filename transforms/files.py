"""Writing so that a crash or a full disk leaves the old content or the new, never half of one."""

import ctypes
import json
import os
import shutil
import sys
import tempfile
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

from transforms.errors import FleetcareError

_CURRENT_FOLDER, _RENAME_EXCHANGE = -100, 2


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
    scratch = Path(tempfile.mkdtemp(prefix=".swap", dir=staged.parent))
    _copy_extras(target, staged, scratch, ours)
    swapped = staged.rename(scratch / "swapped")
    if not _exchange(swapped, target):
        swapped.rename(staged)
        for path in staged.iterdir():
            if path.is_file():
                path.replace(target / path.name)
        for name in ours:
            shutil.rmtree(target / name, ignore_errors=True)
            if (staged / name).exists():
                shutil.copytree(staged / name, target / name, dirs_exist_ok=True)
        staged.rename(swapped)
    with suppress(OSError):  # the new files are in place, and what is left over does no harm
        shutil.rmtree(scratch)


def _copy_extras(target: Path, staged: Path, scratch: Path, ours: Collection[str]) -> None:
    """Each is copied by way of `scratch`, so that half a copy never passes for a whole one."""
    for extra in target.iterdir():
        if extra.name not in ours and not (staged / extra.name).exists():
            (shutil.copytree if extra.is_dir() else shutil.copy2)(extra, scratch / "extra")
            (scratch / "extra").rename(staged / extra.name)


def _exchange(one: Path, other: Path) -> bool:
    """Linux swaps two folders in one step, though not on every file system."""
    rename = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    if rename is None:
        return False
    return not rename(_CURRENT_FOLDER, bytes(one), _CURRENT_FOLDER, bytes(other), _RENAME_EXCHANGE)
