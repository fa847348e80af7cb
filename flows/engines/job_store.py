"""Keeping each job's result, so that a later run with the same job need not do it again.

A job carries all its data, so its result depends only on those data and on the code. The hash of
the two is the name of the result's file. Whatever goes wrong with a file, the job is simply run.
"""

import hashlib
import os
import pickle
import platform
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import polars as pl

from transforms.base.jobs import RunJobs, run_in_process

_PACKAGES = ("analytics", "transforms", "reports")
_PLAIN = {str, float, int, bool, tuple, list, dict, type(None), bytes}
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class JobStore:
    """The results that are kept in one folder."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._used: set[str | None] = set()

    def around(self, run_jobs: RunJobs = run_in_process) -> RunJobs:
        """A `RunJobs` that hands on only the jobs whose results are not kept, and keeps those."""

        def run_missing(jobs: Mapping[str, Callable[[], Any]]) -> dict[str, Any]:
            keys = {name: job_key(job) for name, job in jobs.items()}
            return self.results(jobs, keys, run_jobs)

        return run_missing

    def results(
        self,
        jobs: Mapping[str, Callable[[], Any]],
        keys: Mapping[str, str | None],
        run_jobs: RunJobs = run_in_process,
        *,
        anew: bool = False,
    ) -> dict[str, Any]:
        """What is kept under each job's key, or else its result, which is then kept.

        With `anew`, every job is run. One without a key is not kept.
        """
        self._used.update(keys.values())
        results = {}
        for name, key in keys.items():
            if key and not anew and (kept := self._read(key)):
                (results[name],) = kept
        missing = {name: job for name, job in jobs.items() if name not in results}
        for name, result in run_jobs(missing).items():
            results[name] = result
            if key := keys[name]:
                self._write(key, result)
        return {name: results[name] for name in jobs}

    def prune(self) -> None:
        """Delete the results that no job has asked this object for."""
        with suppress(OSError):
            for path in self._folder.iterdir():
                if path.name not in self._used:
                    path.unlink()

    def _read(self, key: str) -> tuple[Any] | None:
        """The result comes in a tuple, since it may itself be None."""
        with suppress(Exception), (self._folder / key).open("rb") as file:
            checksum, content = file.read(_CHECKSUM_BYTES), file.read()
            if checksum == _checksum(key, content):
                return (pickle.loads(content),)
        return None

    def _write(self, key: str, result: Any) -> None:
        """A file that is left half written fails its checksum, so it needs no other care."""
        with suppress(Exception):
            content = pickle.dumps(result, pickle.HIGHEST_PROTOCOL)
            self._folder.mkdir(exist_ok=True)
            with (self._folder / key).open("wb") as file:
                file.writelines((_checksum(key, content), content))


def job_key(job: object) -> str | None:
    """The hash of a job and the code. None for a job that names a file, or cannot be pickled."""
    with suppress(Exception):
        return _digest((code_version(), job))
    return None


@cache
def code_version() -> str:
    """A hash that changes with any file of the product, any installed library, and Python."""
    root = Path(__file__).parents[2]
    files = (path for package in _PACKAGES for path in (root / package).rglob("*.*"))
    sources = [path.read_bytes() for path in sorted(files) if path.suffix != ".pyc"]
    # The name of a library's metadata, such as numpy-2.1.0.dist-info, has its version.
    libraries = {path.name for folder in sys.path for path in Path(folder).glob("*-*.*-info")}
    return _digest((sources, libraries, sys.version, platform.machine()))


class _ByContent(pickle.Pickler):
    """Writes equal values as equal bytes, whatever their layout in memory."""

    def persistent_id(self, value: Any) -> str | None:
        if (kind := type(value)) in _PLAIN:
            return None
        if isinstance(value, os.PathLike):
            raise pickle.PicklingError("The file may change without the job changing.")
        if kind in (set, frozenset):  # their order differs from process to process
            return _digest((kind.__name__, sorted(map(_digest, value))))
        if kind is np.ndarray and not value.dtype.hasobject:
            return (
                f"{value.dtype.descr} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
            )
        if kind in (pl.DataFrame, pl.Series):
            frame = pl.DataFrame(value)
            # A category's number depends on what else the process has read, so its text is hashed.
            cells = frame.with_columns(pl.col(pl.Categorical).cast(pl.String))
            rows = cells.hash_rows().to_numpy().tobytes() if cells.width else b""
            return f"{kind.__name__} {frame.schema} {hashlib.sha256(rows).hexdigest()}"
        return None


def _digest(value: object) -> str:
    digest = hashlib.sha256()
    pickler = _ByContent(SimpleNamespace(write=digest.update))
    pickler.fast = True  # or one object met twice would differ from two equal ones
    pickler.dump(value)
    return digest.hexdigest()


def _checksum(key: str, content: bytes) -> bytes:
    digest = hashlib.sha256(key.encode())
    digest.update(content)
    return digest.digest()
