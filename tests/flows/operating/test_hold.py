"""What management and operations read when an export changes, against a real SMTP server."""

import copy
import json
import re
import shutil
from datetime import date

import polars as pl
import pytest

from flows.commands.run import run_workspace, send_waiting_mail
from tests.economies import REUSE, blank_charts, economise, few_simulations
from tests.mail_server import MailServer
from tests.simulators.simulated_fleet import SimulatedFleet
from tests.workspaces import call, configure, drop, make, published_results, query

economies = economise(*REUSE, blank_charts, few_simulations)

COSTS = "policy.towing_cost = 6000\npolicy.day_off_road_cost = 3000\n"
VIEWS = ("recommendations", "next_visit", "purchase_totals", "scorecard", "progress", "changes")
IS_BELT = pl.col("part_code") == "7"


class Months:
    """Two mailed years of a fleet, and its next two months, in which the lists are followed."""

    def __init__(self, root, server):
        fleet = SimulatedFleet(150, 0, ["7"])
        self.root, self.server = root, server
        self.settings = COSTS + server.settings()
        make(root, self.settings, {"service_2021.csv": self.named(fleet.run_to(731)).write_csv()})
        run_workspace(root, direct=True)
        january = self.named(fleet.run_to(762))
        listed = [int(one) for (one,) in query(root, "SELECT vehicle_id FROM mart.next_visit")]
        done = january.filter(pl.col("vehicle_id").is_in(listed), pl.col("part_code").is_null())
        planned = done.with_columns(
            part_code=pl.lit("7"), job_type=pl.lit("preventive"), unit_price=300.0
        )
        self.january = pl.concat([january, self.named(planned)], how="vertical_relaxed")
        self.february = self.named(fleet.run_to(790))

    @staticmethod
    def named(lines):
        return lines.with_columns(part_name=pl.when(IS_BELT).then(pl.lit("V-belt")))

    def run(self, settings="", **files):
        """The new mail of management and of operations, as subject and text."""
        before = {name: len(self.server.mail_of(name)) for name in ("boss", "ops")}
        configure(self.root, settings + self.settings)
        drop(self.root, {f"service_{name[1:]}.csv": one.write_csv() for name, one in files.items()})
        run_workspace(self.root, direct=True)
        return [self.mail(name, since) for name, since in before.items()]

    def mail(self, name, since=-1):
        return (
            "".join(
                f"{one['Subject']}\n{one.get_body(('plain',)).get_content()}"
                for one in self.server.mail_of(name)[since:]
            )
            .replace("\xa0", " ")
            .replace("\r", "")
        )

    def results(self):
        return published_results(self.root, VIEWS)


@pytest.fixture(scope="module")
def mailed(tmp_path_factory):
    with MailServer() as server:
        yield Months(tmp_path_factory.mktemp("mailed"), server)


@pytest.fixture
def months(mailed, tmp_path):
    own = copy.copy(mailed)
    own.root = shutil.copytree(mailed.root, tmp_path / "fleet")
    return own


@pytest.fixture(scope="module")
def ordinary(mailed, tmp_path_factory):
    own = copy.copy(mailed)
    own.root = shutil.copytree(mailed.root, tmp_path_factory.mktemp("ordinary") / "fleet")
    boss, ops = own.run(_2022_01=own.january)
    assert "of the listed work done" in boss and "has changed" not in ops
    return own.results()


def test_a_renamed_column_holds_the_mail_until_its_lines_are_pasted(months, ordinary):
    boss, ops = months.run(_2022_01=months.january.rename({"job_type": "Order Category"}))
    assert boss == ""
    assert ops.startswith("fleetcare: the report is held")
    status = call("status", months.root, "--json")
    found = json.loads(status.stdout)
    assert (status.exit_code, found["report_mailed"]) == (1, False)
    assert date.fromisoformat(found["mail_held_until"][:10]) > date.today()
    assert send_waiting_mail(months.root) == 0
    assert months.run() == ["", ""]

    months.settings += re.search(r"\[\[input.files]]\n.*\n.*\n", ops)[0]
    boss, _ = months.run()
    assert boss.startswith("Maintenance plan, January 2022")
    assert "settings" not in boss
    assert months.results() == ordinary
    assert call("status", months.root).exit_code == 0


def test_a_hold_runs_out_and_the_mail_goes_without_what_is_in_doubt(months, ordinary):
    months.run(_2022_01=months.january.drop("job_type"))
    configure(months.root, f"schedule.hold_days = 0\n{months.settings}")
    sent = len(months.server.mail_of("boss"))
    assert [send_waiting_mail(months.root), send_waiting_mail(months.root)] == [0, 0]
    assert len(months.server.mail_of("boss")) == sent + 1
    boss = months.mail("boss")
    reason, order = re.findall(r"^\* (.*)", boss, re.M)
    assert reason == re.search("An export has changed.*how\\.", boss)[0]
    assert order.startswith("V-belt is 100% of this month's order")
    assert 'lacks the column "job_type"' in boss
    assert "we cannot tell how much listed work was done" in boss
    assert "saves about" not in boss
    assert "no longer held" in months.mail("ops")
    assert query(months.root, "SELECT max(month) FROM mart.scorecard WHERE month_complete") == [
        (date(2021, 12, 1),)
    ]
    assert "leaves out what is in doubt" in call("status", months.root).stdout

    boss, _ = months.run(_2022_01=months.january, _2022_02=months.february)
    assert "The change in service_2022_01.csv has been settled" in boss


def test_what_is_accepted_is_mailed_and_a_revision_withdraws_it_by_name(months):
    months.run(_2022_01=months.january.with_columns(job_type=pl.lit("failure")))
    assert call("accept", months.root, "nothing").exception.exit_code == 2
    assert "Accepted" in call("accept", months.root, "--direct").stdout
    assert "None of last month's listed work was done" in months.mail("boss")
    assert call("rebuild", months.root).exit_code == 0
    assert query(months.root, "SELECT accepted, holds_report FROM mart.export_changes") == [
        (True, False)
    ]
    assert call("withdraw", months.root, "service_2022_01.csv").exit_code == 0
    boss, _ = months.run(_2022_01_v2=months.january)
    assert re.search("Withdrawn.*“None of last month's listed work was done”", boss)


def test_a_successor_that_is_entered_late_keeps_the_parts_advice(months):
    def renumbered(lines):
        return lines.with_columns(pl.col("part_code").replace("7", "7B"))

    (months.root / "corrections.toml").write_text('[apart]\nparts = ["7B"]')
    months.run(_2022_01=renumbered(months.january))
    age = "SELECT replace_at FROM mart.recommendations WHERE part_code = '{}'"
    before = query(months.root, age.format("7"))
    (months.root / "corrections.toml").write_text('[successors]\n7 = "7B"')
    boss, _ = months.run(_2022_02=renumbered(months.february))
    assert query(months.root, age.format("7B")) == before != [(None,)]
    assert query(months.root, "FROM mart.changes") == []
    assert "interval has changed" not in boss and "No longer listed" not in boss


def test_a_successor_in_doubt_gets_no_advice_and_no_blame(months):
    january = months.january.with_columns(
        pl.col("part_code").replace("7", "9"), pl.col("part_name").replace("V-belt", "V-belt kit")
    )
    boss, ops = months.run("schedule.hold_days = 0\n", _2022_01=january)
    assert '[successors]\n"7" = "9"' in ops
    assert "That part is on no list and in no order" in boss
    assert "listed work" not in boss and "Jump" not in boss
    assert query(months.root, "FROM mart.purchase_totals") == []


def test_a_change_of_costs_is_told_apart_from_the_new_month(months, ordinary):
    months.settings = months.settings.replace("3000", "9000")
    boss, _ = months.run(_2022_01=months.january)
    assert "policy.day_off_road_cost (3000 → 9000). That alone" in boss
    advice = "SELECT replace_at FROM mart.advice_with_earlier_settings"
    ((age,),) = query(months.root, advice)
    assert age in ordinary["recommendations"][0]
    ((saving,),) = query(months.root, "SELECT yearly_saving FROM mart.with_earlier_settings")
    assert float(f"{saving:.6g}") in ordinary["recommendations"][0]
    assert f"The yearly saving goes from {float(f'{saving:.3g}'):,.0f} TL" in boss


def test_a_late_export_that_comes_with_the_next_is_acknowledged(tmp_path):
    fleet = SimulatedFleet(200, 0, ["5"])
    lines = fleet.run_to(425)
    road, month = (pl.col("vehicle_id") % 3 == 0), pl.col("date_in").dt.strftime("%Y%m").cast(int)
    with MailServer() as server:
        files = {
            "service.csv": lines.filter(~road, month <= 202101),
            "roadside.csv": lines.filter(road, month <= 202012),
        }
        make(tmp_path, server.settings(), {name: one.write_csv() for name, one in files.items()})
        run_workspace(tmp_path, direct=True)
        assert query(tmp_path, "SELECT max(month) FROM mart.scorecard WHERE month_complete") == [
            (date(2020, 12, 1),)
        ]
        rest = {
            "service_2.csv": lines.filter(~road, month > 202101),
            "roadside_2.csv": lines.filter(road, month > 202012),
        }
        drop(tmp_path, {name: one.write_csv() for name, one in rest.items()})
        run_workspace(tmp_path, direct=True)
        first, second = (one.get_body(("plain",)).get_content() for one in server.mail_of("boss"))
    assert "The roadside export for January 2021 has not come" in first
    assert "The roadside export for January 2021 has now come" in second
