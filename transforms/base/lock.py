"""One writer at a time in a workspace. The system frees the lock of a process that dies."""

import os
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime

from filelock import FileLock, Timeout

from transforms.base.errors import FleetcareError
from transforms.workspace import Workspace

# Long enough to outlast a glance at the lock by `fleetcare status`.
_SHORTEST_WAIT_SECONDS = 1.0


class WorkspaceBusy(FleetcareError):
    pass


@contextmanager
def hold_lock(workspace: Workspace, wait_seconds: float = 0) -> Iterator[None]:
    """The thread that holds the lock may take it again."""
    workspace.private.mkdir(exist_ok=True)
    lock = FileLock(workspace.lock, is_singleton=True)
    try:
        lock.acquire(timeout=max(wait_seconds, _SHORTEST_WAIT_SECONDS))
    except Timeout as error:
        raise WorkspaceBusy(
            f"{workspace.root} is in use by {_holder(workspace)}. Try again when it has "
            "finished, or give `fleetcare run` --wait SECONDS."
        ) from error
    try:
        with suppress(OSError):  # a full disk is reported by the work itself
            workspace.lock.with_suffix(".holder").write_text(
                f"process {os.getpid()} on {socket.gethostname()}, "
                f"since {datetime.now().astimezone():%Y-%m-%d %H:%M:%S %Z}",
                "utf-8",
                "replace",
            )
        yield
    finally:
        lock.release()


def lock_holder(workspace: Workspace) -> str | None:
    """Who holds the lock, if anyone. It needs no right to write."""
    if not workspace.lock.exists():
        return None
    try:
        if sys.platform == "win32":
            FileLock(workspace.lock, timeout=0).acquire().lock.release()
        else:
            import fcntl

            with workspace.lock.open("rb") as file:
                fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except (Timeout, BlockingIOError):
        return _holder(workspace)
    except (FileNotFoundError, PermissionError):
        pass
    return None


def _holder(workspace: Workspace) -> str:
    with suppress(OSError):
        return (
            workspace.lock.with_suffix(".holder").read_text("utf-8", "replace") or "another process"
        )
    return "another process"
