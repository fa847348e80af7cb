"""What is built once for a run of the suite, and then serves all its processes."""

import os
import shutil
from pathlib import Path

from filelock import FileLock

# conftest.py sets it to a new folder, which it removes when the suite ends.
FOLDER_VARIABLE = "FLEETCARE_TEST_FOLDER"


def shared_folder():
    return Path(os.environ[FOLDER_VARIABLE])


def built_once(name, build):
    """The folder that `build(folder)` has filled. Tests copy it before they change anything."""
    folder, mark = shared_folder() / name, shared_folder() / f"{name}.built"
    with FileLock(shared_folder() / f"{name}.lock"):
        if not mark.exists():
            shutil.rmtree(folder, ignore_errors=True)  # what a failed attempt has left
            folder.mkdir()
            build(folder)
            mark.touch()
    return folder
