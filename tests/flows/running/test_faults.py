"""A fault in one part's job, or in an extra, costs only that, and operations are told."""

from unittest import mock

import pytest

from flows.commands.run import run_workspace
from reports import document
from tests.economies import (
    blank_charts,
    copied_warehouse,
    economise,
    few_simulations,
    shared_validation,
)
from tests.mail_server import MailServer
from tests.simulators.simulated_fleet import SimulatedFleet
from tests.workspaces import make, query
from transforms import FleetcareError, analysis
from transforms.base.faults import each_alone
from transforms.base.jobs import run_in_process
from transforms.steps import backtest, fit, lifetimes, policies, warn

economies = economise(shared_validation, copied_warehouse, blank_charts, few_simulations)
pytestmark = pytest.mark.filterwarnings("ignore:fleetcare left out")


def failing_for(module, name, is_it):
    real = getattr(module, name)

    def job(*given, **keywords):
        if is_it(*given):
            raise OverflowError("math range error\nand more")
        return real(*given, **keywords)

    return mock.patch.object(module, name, job)


def broken(*given):
    return 1 / 0


def test_each_fault_costs_one_thing_and_is_told(tmp_path):
    lines = SimulatedFleet(60, 0, ["2", "3", "5", "6", "7"]).run_to(731).write_csv()
    outline = (*document.OUTLINE[:-1], broken, document.OUTLINE[-1])
    with (
        MailServer() as mail,
        failing_for(lifetimes, "part_lifetimes", lambda fleet, code: code == "2"),
        failing_for(fit, "model_apart", lambda code, *_: code == "3"),
        failing_for(policies, "choose_policies", lambda part, _: part.row["part_code"] == "5"),
        failing_for(backtest, "fit_as_of_cutoff", lambda code, *_: code == "6"),
        failing_for(warn, "scan_parts", lambda repairs, *_: repairs["part_code"][0] == "7"),
        mock.patch.object(analysis, "screen", broken),
        mock.patch.object(document, "OUTLINE", outline),
    ):
        root = make(tmp_path, f"dask.processes = 1\n{mail.settings()}", lines)
        assert run_workspace(root, direct=True) == 0
    faults = "SELECT part_code, message FROM mart.notices WHERE topic = 'fault'"
    assert sorted(code or "" for code, _ in query(root, faults)) == ["", "", *"23567"]
    advice = dict(query(root, "SELECT part_code, action FROM mart.recommendations"))
    assert advice == dict.fromkeys("235", "no_model") | dict.fromkeys("67", "replace_early")
    # Those without advice are still ordered, by their use.
    assert query(root, "SELECT count(*) FROM mart.orders_now WHERE monthly_demand > 0") == [(5,)]

    (report,), (alert,) = mail.mail_of("boss"), mail.mail_of("ops")
    assert "report.pdf" in str([part.get_filename() for part in report.iter_attachments()])
    told = " ".join(alert.get_content().split())
    assert "left out the life model of 3." in told
    assert "OverflowError: math range error" in told and "and more" not in told
    assert "left out a section of the appendix." in told
    page = next(root.glob("published/*/report.html")).read_text("utf-8")
    assert "left out the advice of 5." in page and "ZeroDivisionError" in page


@pytest.mark.parametrize("error", [FleetcareError("Set it."), OSError("No space"), MemoryError()])
def test_what_a_user_can_mend_still_stops_the_run(error):
    with pytest.raises(type(error)):
        each_alone(run_in_process, {"7": mock.Mock(side_effect=error)})
