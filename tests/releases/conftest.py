import pytest

from tests.releases.released import RELEASES, check_out


@pytest.fixture(scope="session", params=RELEASES.values())
def release(request):
    return check_out(request.param)
