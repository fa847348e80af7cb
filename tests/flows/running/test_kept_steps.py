"""A run after a decision uses the last run's steps, and gives what a run without them gives."""

from unittest import mock

import pytest

from flows.commands.run import rebuild_workspace, run_workspace
from tests.economies import (
    blank_charts,
    compiled_templates,
    copied_warehouse,
    economise,
    few_simulations,
    shared_validation,
)
from tests.simulators.simulated_fleet import SimulatedFleet
from tests.workspaces import call, make, published_results, query
from transforms import analysis

economies = economise(
    shared_validation, copied_warehouse, compiled_templates, blank_charts, few_simulations
)


@pytest.fixture
def calls():
    """How often the records were cleaned and the lives measured, since it was last asked."""
    with (
        mock.patch.object(analysis, "clean_records", wraps=analysis.clean_records) as cleaned,
        mock.patch.object(analysis, "measure_lifetimes", wraps=analysis.measure_lifetimes) as lives,
    ):

        def since():
            counts = cleaned.call_count, lives.call_count
            cleaned.reset_mock(), lives.reset_mock()
            return counts

        yield since


def test_only_the_steps_that_a_decision_reaches_are_run_again(tmp_path, calls):
    lines = SimulatedFleet(40, 0, ["5", "6", "7"]).run_to(731)
    root = make(tmp_path, "ranking.pin = ['7']\nranking.top = 1", lines.write_csv())

    def run_after(*decision):
        assert call("decide", root, *decision, "--reason", "A test").exit_code == 0
        assert run_workspace(root, direct=True) == 0
        return calls()

    assert (run_workspace(root, direct=True), calls()) == (0, (1, 1))
    assert run_after("run_to_failure", "--part", "7") == (0, 0)
    # This one puts a part on the critical list, whose lives must then be measured.
    listed = query(root, "SELECT count(*) FROM mart.critical_parts")[0][0]
    assert run_after("replace_at", "--part", "6", "--age", "90000") == (0, 1)
    assert query(root, "SELECT count(*) FROM mart.critical_parts") == [(listed + 1,)]

    kept = published_results(root)
    assert (rebuild_workspace(root), calls()) == (0, (1, 1))
    assert published_results(root) == kept
