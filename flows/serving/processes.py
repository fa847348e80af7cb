"""Child processes that leave nothing behind."""

import ctypes
import os
import signal
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

import psutil

GRACE_SECONDS = 15
_SET_PARENT_DEATH_SIGNAL = 1


@contextmanager
def python_child(
    arguments: Sequence[str], folder: Path, log: IO[bytes] | None = None
) -> Iterator[psutil.Popen]:
    """In its own session, so that Ctrl-C reaches only the parent, which stops things in order."""
    child = psutil.Popen(
        [sys.executable, "-m", *arguments],
        cwd=folder,
        # Prefect makes a folder there that only its first user can write to.
        env=os.environ | {"TMPDIR": str(folder)},
        preexec_fn=_die_with_parent if sys.platform == "linux" else None,
        stdin=subprocess.DEVNULL,
        stdout=log,
        stderr=log,
        start_new_session=True,
    )
    try:
        yield child
    finally:
        _stop(child)


def _die_with_parent() -> None:
    ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGTERM)


def _stop(child: psutil.Popen) -> None:
    family: list[psutil.Process] = [child]
    with suppress(psutil.NoSuchProcess):
        family += child.children(recursive=True)
    for stop in (psutil.Process.terminate, psutil.Process.kill):
        for process in family:
            with suppress(psutil.NoSuchProcess):
                stop(process)
        _, family = psutil.wait_procs(family, GRACE_SECONDS)
