"""The product's own reading of the last run, which no other tool can get in the way of."""

import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from transforms.base.errors import FleetcareError, UsageError
from transforms.base.files import newest
from transforms.warehouse.database import Connection, connect
from transforms.workspace import Workspace


def has_snapshot(workspace: Workspace) -> bool:
    return workspace.own_snapshot.exists() or workspace.snapshot.exists()


@contextmanager
def read_snapshot(workspace: Workspace) -> Iterator[Connection]:
    """Open the private copy. After an upgrade or a restore there is none until the next run, so
    the published file is copied, since a tool may have it locked."""
    if not has_snapshot(workspace):
        raise UsageError(
            f"{workspace.root} has no report yet. First: fleetcare run {workspace.root}"
        )
    with ExitStack() as stack:
        path = workspace.own_snapshot
        if not path.exists():
            folder = Path(stack.enter_context(TemporaryDirectory()))
            path = Path(shutil.copyfile(newest(workspace.snapshot), folder / path.name))
        try:
            connection = connect(path, read_only=True)
        except duckdb.IOException as error:
            again = f"fleetcare run {workspace.root} --force"
            raise FleetcareError(f"The snapshot is damaged. Write it anew: {again}") from error
        with connection:
            yield connection


def drop_readers_log(workspace: Workspace) -> None:
    """A tool that wrote to the snapshot leaves a log beside it, which would spoil the next one."""
    with suppress(OSError):
        workspace.snapshot.with_name(f"{workspace.snapshot.name}.wal").unlink(missing_ok=True)
