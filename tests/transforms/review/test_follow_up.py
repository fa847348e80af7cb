"""What the reports say of last month's lists, against what a simulated workshop did."""

import copy

import polars as pl
import pytest

from flows.settings.file import Settings
from tests.economies import REUSE, economise, few_simulations
from tests.simulators.monthly_reports import MonthlyReports
from tests.simulators.planners import MONTH_STARTS, MonthlyPlans
from tests.simulators.serviced_fleet import PLAIN, ServicedFleet
from transforms.life_models.record import backtest_contradiction

economies = economise(*REUSE, few_simulations)

VISIT_COST = 1000


@pytest.fixture(scope="module")
def start():
    fleet = ServicedFleet(150, seed=3, parts=PLAIN[4:])
    while fleet.today < MONTH_STARTS[0]:
        fleet.run_day()
    return fleet


def test_every_outcome_and_the_earned_saving_are_the_simulators(start):
    fleet = copy.deepcopy(start)
    plans = MonthlyPlans(fleet, VISIT_COST, skipped=0.3)
    while fleet.today < MONTH_STARTS[2]:
        fleet.run_day(plans)
    plans.plan(fleet)
    assert len(plans.outcomes) == 2
    for said, truth in plans.outcomes:
        assert set(truth.values()) == {"done", "failed_first", "missed", "not_seen"}
        assert said == truth
    true, summary = fleet.tally["gain"] - VISIT_COST * fleet.tally["call_ins"], plans.summaries[-1]
    assert summary["saving_earned"] == pytest.approx(true, rel=0.15)
    assert summary["saving_earned_low"] < true < summary["saving_earned_high"]


@pytest.fixture(scope="module")
def idle(start):
    """A report, the same month with its workshop export late, and then with it. Nothing is done."""
    settings = {"workshop": {"visit_cost": 100, "monthly_capacity": 45}, "ranking": {"top": 2}}
    fleet, reports = copy.deepcopy(start), MonthlyReports(Settings.model_validate(settings))
    first, since = reports.report(*fleet.records(), fleet.date), fleet.date
    while fleet.today < MONTH_STARTS[1]:
        fleet.run_day()
    lines, register = fleet.records()
    came = (pl.col("source") == "roadside") | (pl.col("date_in") <= since)
    # A failure now costs six times as much, which would move every interval.
    reports.settings = Settings.model_validate(settings | {"policy": {"ratios": [30]}})
    late = reports.report(lines.filter(came), register, fleet.date)
    came = (pl.col("source") == "service") | (pl.col("date_in") <= since)
    without_roadside = reports.report(lines.filter(came), register, fleet.date)
    return first, late, reports.report(lines, register, fleet.date), without_roadside


def test_a_late_export_moves_no_interval_and_blames_nobody(idle):
    first, late, whole = (
        dict(one["recommendations"].select("part_code", "replace_at").rows()) for one in idle[:3]
    )
    assert first.items() <= late.items()
    assert not first.items() & whole.items()
    assert idle[1]["months"].filter("late")["source"].to_list() == ["service"]
    assert not idle[1]["progress"]["complete"].item()
    assert idle[1]["summary"]["done_share"].item() is None


def test_no_work_is_judged_while_the_roadside_export_is_late(idle):
    assert idle[3]["months"].filter("late")["source"].to_list() == ["roadside"]
    assert [one["progress"]["complete"].item() for one in idle[2:]] == [True, False]
    assert ["missed" in one["follow_up"]["outcome"] for one in idle[2:]] == [True, False]


def test_a_backlog_that_nobody_works_on_is_not_said_to_clear(idle):
    first, _, whole = (one["summary"].row(0, named=True) for one in idle[:3])
    assert first["backlog_visits"] and first["backlog_months"]
    assert (whole["done_share"], whole["backlog_months"], whole["saving_earned"]) == (0, None, 0)


def test_following_the_plan_does_not_make_the_backtest_withhold_it():
    fewer = {"forecast": 200, "low": 170, "high": 230, "actual": 60}
    assert backtest_contradiction(fewer | {"added_planned": 0})
    assert not backtest_contradiction(fewer | {"added_planned": 300})
    assert backtest_contradiction(fewer | {"added_planned": 300, "actual": 400})
