"""`fleetcare init` and `fleetcare withdraw`: making a workspace, and taking a file out of it."""

import json

from flows.settings.file import commented_settings, load_settings
from transforms.base.lock import hold_lock
from transforms.intake.archive import Archive
from transforms.intake.suites import EXAMPLE
from transforms.workspace import Workspace


def make_workspace(workspace: Workspace) -> None:
    """Whatever is there already stays as it is."""
    workspace.inbox.mkdir(parents=True, exist_ok=True)
    if not workspace.settings_file.exists():
        workspace.settings_file.write_text(commented_settings(), encoding="utf-8")
    if not workspace.expectations.exists():
        workspace.expectations.mkdir()
        example = workspace.expectations / "work_orders.json"
        example.write_text(json.dumps(EXAMPLE, indent=2) + "\n", encoding="utf-8")


def withdraw_file(workspace: Workspace, file: str, reason: str, *, undo: bool) -> list[str]:
    """Returns every name that the file's content has come under."""
    settings = load_settings(workspace)
    with hold_lock(workspace):
        archive = Archive(workspace)
        archive.take_new_files(settings.intake.settle_seconds)
        copies = archive.withdraw(file, reason, undo=undo)
    return list(dict.fromkeys(arrival.file for arrival in copies))
