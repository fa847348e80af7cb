"""A whole workspace in one file."""

import tarfile
from pathlib import Path

from transforms.base.errors import FleetcareError, UsageError
from transforms.base.lock import hold_lock
from transforms.workspace import Workspace


def back_up(workspace: Workspace, target: Path, wait_seconds: float) -> None:
    """Holds the lock, so that the warehouse, the archive and the mail ledger agree."""
    if target.resolve().is_relative_to(workspace.root.resolve()):
        raise UsageError(f"{target} is inside the workspace. Put the backup elsewhere.")
    # The next run makes these again, and `serve` Prefect's records, which are in use meanwhile.
    copies = workspace.own_snapshot, workspace.plan_basis, workspace.job_store
    skipped = {
        f"./{path.relative_to(workspace.root).as_posix()}"
        for path in (workspace.prefect_home, workspace.staging, workspace.lock, *copies)
    }
    partial = target.with_name(f".{target.name}.partial")
    try:
        with (
            hold_lock(workspace, wait_seconds),
            tarfile.open(partial, "w:gz", compresslevel=3, dereference=True) as backup,
        ):
            backup.add(
                workspace.root, ".", filter=lambda entry: None if entry.name in skipped else entry
            )
        partial.replace(target)
    except OSError as error:
        partial.unlink(missing_ok=True)
        raise FleetcareError(f"The backup was not written: {error}") from error
