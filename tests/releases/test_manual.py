import doctest

from tests.economies import REUSE, blank_charts, economise, few_simulations, undivided_demo
from tests.releases.released import RELEASES, check_out

economies = economise(*REUSE, blank_charts, few_simulations, undivided_demo)


def test_the_examples_in_the_manual_of_the_last_release_still_run(tmp_path, monkeypatch):
    page = check_out(RELEASES[3]) / "docs" / "python-api.md"
    monkeypatch.chdir(tmp_path)
    tried = doctest.testfile(str(page), module_relative=False, optionflags=doctest.ELLIPSIS)
    assert (tried.failed, tried.attempted > 25) == (0, True)
