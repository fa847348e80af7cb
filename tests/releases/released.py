"""The code of each release, taken from git's history, and running it."""

import io
import os
import subprocess
import sys
import tarfile
import tomllib
from functools import partial
from pathlib import Path

import pytest

from tests.shared import built_once

ROOT = Path(__file__).parents[2]
# The released commit of each warehouse format.
RELEASES = {1: "5b90e71", 2: "dcc691a", 3: "07a1afe"}


def check_out(commit):
    """The folder of a release. All tests share it, so that its code is compiled only once."""
    return built_once(commit, partial(_extract, commit))


def _extract(commit, folder):
    found = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
    if found.returncode:
        # A source archive or a shallow clone has no history, but CI must not pass without it.
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"git has no commit {commit}")
    with tarfile.open(fileobj=io.BytesIO(found.stdout)) as archive:
        archive.extractall(folder, filter="data")
    # Without its own metadata, the release would take the installed version for its own.
    version = tomllib.loads((folder / "pyproject.toml").read_text())["project"]["version"]
    (metadata := folder / f"fleetcare-{version}.dist-info").mkdir()
    (metadata / "METADATA").write_text(f"Name: fleetcare\nVersion: {version}\n")


def run_with(code, program, *arguments):
    """Run a Python program on the fleetcare in the folder `code`, and return what it prints."""
    done = subprocess.run(
        [sys.executable, "-P", "-c", program, *map(str, arguments)],
        env=os.environ | {"PYTHONPATH": str(code)},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout
