"""Writing so that a crash or a full disk leaves the old content or the new, never half of one."""

import ctypes
import json
import os
import shutil
import sys
from pathlib import Path
from typing import Any

from transforms.errors import FleetcareError

_CURRENT_FOLDER, _RENAME_EXCHANGE = -100, 2


def flush(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def write_whole(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.partial")
    try:
        partial.write_bytes(content)
        flush(partial)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_json(path: Path, value: object) -> None:
    write_whole(path, json.dumps(value, indent=1, ensure_ascii=False).encode())


def read_json(path: Path, default: Any) -> Any:
    try:
        return json.loads(path.read_bytes())
    except FileNotFoundError:
        return default
    except ValueError as error:
        raise FleetcareError(f"{path} is damaged ({error}). Restore it from a backup.") from error


def swap_folder(staged: Path, target: Path) -> None:
    """Put `staged` in the place of `target`, keeping what people have saved there."""
    for path in staged.iterdir():
        flush(path)
    if not target.exists():
        staged.rename(target)
        return
    for extra in target.iterdir():
        if not (staged / extra.name).exists():
            (shutil.copytree if extra.is_dir() else shutil.copy2)(extra, staged / extra.name)
    if not _exchange(staged, target):
        for path in staged.iterdir():
            if path.is_file():
                path.replace(target / path.name)
    shutil.rmtree(staged)


def _exchange(one: Path, other: Path) -> bool:
    """Linux swaps two folders in one step, though not on every file system."""
    rename = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    if rename is None:
        return False
    return not rename(_CURRENT_FOLDER, bytes(one), _CURRENT_FOLDER, bytes(other), _RENAME_EXCHANGE)
