import pytest

from tests.transforms.export_changes.office import Office


@pytest.fixture
def office(tmp_path):
    return Office(tmp_path)
