"""One writer at a time in a workspace. The system frees the lock of a process that dies."""

import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime

from filelock import FileLock, Timeout

from transforms.errors import FleetcareError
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
                f"since {datetime.now().astimezone():%Y-%m-%d %H:%M:%S %Z}"
            )
        yield
    finally:
        lock.release()


def lock_holder(workspace: Workspace) -> str | None:
    if not workspace.lock.exists():
        return None
    try:
        with FileLock(workspace.lock, timeout=0):
            return None
    except Timeout:
        return _holder(workspace)


def _holder(workspace: Workspace) -> str:
    with suppress(OSError):
        return workspace.lock.with_suffix(".holder").read_text() or "another process"
    return "another process"
