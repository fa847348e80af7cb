"""From a simulated fleet's records to its plans, under each way of deciding."""

from typing import get_args

import polars as pl
import pytest

from analytics.planning.savings import long_run_rates
from benchmarks.simulated_fleet import LIVES, SimulatedFleet
from flows.settings import Settings
from transforms.decisions.settings import Method

BELT = "7"


@pytest.fixture(scope="module")
def fleet():
    fleet = SimulatedFleet(150, seed=1, parts=(BELT, "2"))
    fleet.run_to(3 * 365)
    return fleet


def plans(fleet, last_step="summarise", **settings):
    results = fleet.analyse(Settings.model_validate(settings), last_step, skip="backtest")
    return {n: r.filter(part_code=BELT) if "part_code" in r else r for n, r in results.items()}


@pytest.mark.parametrize("method", get_args(Method))
def test_the_call_ins_and_the_saving_follow_the_method_that_decides(fleet, method):
    found = plans(fleet, policy={"method": method})
    (advice,) = found["recommendations"].to_dicts()
    assert found["method_comparison"].filter("deciding").select("method", "best_age").rows() == [
        (method, advice["replace_at"])
    ]
    assert set(found["call_ins"]["replace_at"]) == {advice["replace_at"]}
    true_rate = long_run_rates(LIVES[BELT], advice["replace_at"]).cost(300, 1800)
    true_saving = (1800 / LIVES[BELT].mean() - true_rate) * advice["yearly_usage"]
    assert advice["yearly_saving_low"] < true_saving < advice["yearly_saving_high"]


def test_every_method_is_stored_and_none_beats_what_it_cannot(fleet):
    found = plans(fleet, "policies")
    cost = dict(found["method_comparison"].select("method", "cost_rate").rows())
    assert set(cost) == {*get_args(Method), "run_to_failure", "block", "group", "minimal_repair"}
    assert cost["age"] == min(cost[name] for name in (*get_args(Method), "block"))
    assert cost["group"] < cost["block"] < cost["run_to_failure"]
    assert cost["pooled"] == pytest.approx(cost["age"], rel=0.01)
    sample = dict(
        found["joint_plans"].filter(scope="sample").select("method", "expected_cost").rows()
    )
    assert (len(sample), sample["optimal"]) == (5, pytest.approx(min(sample.values())))
    (whole,) = found["joint_plans"].filter(scope="fleet").to_dicts()
    assert whole["lower_bound"] < whole["expected_cost"] < 1.01 * whole["lower_bound"]
    ages = dict(found["interval_scenarios"].select("scenario", "best_age").rows())
    assert ages["reliability"] < ages["cost"]


def test_a_failures_cost_can_be_built_from_its_parts(fleet):
    costs = {"towing_cost": 900, "labour_cost": 100, "day_off_road_cost": 1000}
    found = plans(fleet, policy=costs)
    # A simulated failure takes two days, and a planned replacement the assumed quarter.
    assert found["recommendations"]["failure_cost"][0] == pytest.approx(300 + 1000 + 1750, rel=0.01)
    assert found["policies"].filter("deciding")["ratio"][0] == pytest.approx(2750 / 300, rel=0.01)
    assert found["scenarios"].filter("deciding", "recommended")["ratio"].to_list() == [None]


def test_a_tight_budget_lengthens_the_goal_programmes_interval(fleet):
    policy = {"method": "goal", "goal_order": "criteria_first"}
    free = plans(fleet, policy=policy)
    budget = (
        1.1 * free["summary"]["yearly_run_to_failure_cost"][0] / 6
    )  # of which parts are a sixth
    (tight,) = plans(fleet, "policies", policy=policy, stock={"budget": budget})[
        "order_choices"
    ].to_dicts()
    assert tight["best_age"] > free["order_choices"]["best_age"][0]
    assert tight["yearly_spend"] <= tight["budget"]


def test_a_small_workshop_gets_a_backlog_a_longer_service_period_and_less_saving(fleet):
    roomy, small = (plans(fleet, workshop={"monthly_capacity": n}) for n in (500, 10))
    summary, before = small["summary"].row(0, named=True), roomy["summary"].row(0, named=True)
    assert summary["call_in_visits"] == 10
    assert summary["call_in_visits"] + summary["backlog_visits"] == before["call_in_visits"]
    assert summary["yearly_saving"] < before["yearly_saving"]
    best = small["scenarios"].filter("deciding", "recommended").row(0, named=True)
    assert best["yearly_visits_due"] <= 120
    assert best["period"] > before["service_period"]


def test_the_backtest_allows_for_a_workshop_that_replaces_early():
    fleet = SimulatedFleet(1000, seed=3, parts=(BELT,))
    fleet.run_to(730)
    for end in range(760, 1300, 30):
        replaced = pl.concat(fleet.batches).drop_nulls("part_code")
        last = replaced.group_by("vehicle_id").agg(pl.col("date_in").max()).sort("vehicle_id")
        due = [v for v, day in last.rows() if (fleet.date - day).days * fleet.rate[v] > 50_000]
        fleet.run_to(end, [(vehicle, BELT, fleet.today) for vehicle in due])
    (row,) = fleet.analyse(Settings(), "backtest", skip="plans")["backtest"].to_dicts()
    assert row["within"]
    assert row["high"] < 0.75 * fleet.rate.sum() * 183 / LIVES[BELT].mean()
