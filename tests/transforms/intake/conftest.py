import pytest

from tests.transforms.intake.desk import Desk


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)
