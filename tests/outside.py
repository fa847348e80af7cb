"""Outside truth: published tables, and public data that is not part of the repository."""

import csv
import os
from pathlib import Path

import pytest

_TESTS = Path(__file__).parent
_PUBLIC = Path(os.environ.get("FLEETCARE_PUBLIC_DATA", _TESTS.parents[1] / "shared" / "real"))


def published(name):
    with (_TESTS / "published" / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def public_data(name):
    if not (_PUBLIC / name).exists():
        pytest.skip("set FLEETCARE_PUBLIC_DATA to the folder of public data")
    return _PUBLIC / name
