import pytest

from tests.releases.released import RELEASES, check_out


@pytest.fixture(scope="session", params=RELEASES.values())
def release(request, tmp_path_factory):
    return check_out(request.param, tmp_path_factory.mktemp("release"))
