import doctest
from pathlib import Path

from tests.economies import REUSE, blank_charts, economise, few_simulations, undivided_demo

economies = economise(*REUSE, blank_charts, few_simulations, undivided_demo)

PAGE = Path(__file__).parents[2] / "docs" / "python-api.md"


def test_the_examples_run_as_printed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = doctest.testfile(str(PAGE), module_relative=False, optionflags=doctest.ELLIPSIS)
    assert (outcome.failed, outcome.attempted > 20) == (0, True)
