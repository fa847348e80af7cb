"""From a simulated fleet's records to its plans, under each way of deciding."""

from dataclasses import replace
from typing import get_args

import numpy as np
import polars as pl
import pytest

from analytics.planning.long_run import long_run_rates
from flows.settings.file import Settings
from tests.economies import REUSE, economise, few_simulations
from tests.simulators.simulated_fleet import BESIDE_THE_PLANS, LIVES, SimulatedFleet
from transforms import analysis
from transforms._released.call_ins import call_ins
from transforms._released.purchases import load_stock, purchases
from transforms._released.recommendations import recommend
from transforms.policies.advised_age import advised_age
from transforms.policies.case import PartCase
from transforms.policies.settings import Method, StockSettings
from transforms.steps.plans import make_plans
from transforms.warehouse.database import connect

economies = economise(*REUSE, few_simulations)

BELT = "7"


@pytest.fixture(scope="module")
def fleet():
    fleet = SimulatedFleet(150, seed=1, parts=(BELT, "2"))
    fleet.run_to(3 * 365)
    return fleet


def plans(fleet, last_step="summarise", **settings):
    results = fleet.analyse(Settings.model_validate(settings), last_step, skip=BESIDE_THE_PLANS)
    return {n: r.filter(part_code=BELT) if "part_code" in r else r for n, r in results.items()}


@pytest.mark.parametrize("method", get_args(Method))
def test_the_lists_and_the_saving_follow_the_method_that_decides(fleet, method):
    found = plans(
        fleet, policy={"method": method}, workshop={"visit_cost": 0, "monthly_capacity": 500}
    )
    (advice,) = found["recommendations"].to_dicts()
    assert found["method_comparison"].filter("deciding").select("method", "best_age").rows() == [
        (method, advice["replace_at"])
    ]
    assert set(found["call_ins"]["replace_at"]) == {advice["replace_at"]}
    true_rate = long_run_rates(LIVES[BELT], advice["replace_at"]).cost(300, 1800)
    true_saving = (1800 / LIVES[BELT].mean() - true_rate) * advice["yearly_usage"]
    assert advice["later_yearly_saving"] == pytest.approx(true_saving, rel=0.2)


def test_an_interval_moves_only_to_one_that_is_materially_cheaper():
    life, ones = LIVES[BELT], np.ones(1)
    case = PartCase(BELT, "all", life, (), 300, "km", 5, ones, ones)
    assert case.best_age == 50_000
    advised = [
        advised_age(replace(case, previous_age=before), 50_000, by_cost=True)
        for before in (None, 45_000, 55_000, 25_000, 90_000)
    ]
    assert advised == [50_000, 45_000, 55_000, 50_000, 50_000]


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
    roomy, small = (
        plans(fleet, workshop={"monthly_capacity": n, "visit_cost": 50}) for n in (500, 10)
    )
    summary, before = small["summary"].row(0, named=True), roomy["summary"].row(0, named=True)
    assert summary["call_in_visits"] == 10
    assert summary["call_in_visits"] + summary["backlog_visits"] == pytest.approx(
        before["call_in_visits"], abs=3
    )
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
    planning = "plans", "orders", "decisions", "bill"
    (row,) = fleet.analyse(Settings(), "backtest", skip=planning)["backtest"].to_dicts()
    assert row["within"]
    assert row["high"] < 0.75 * fleet.rate.sum() * 183 / LIVES[BELT].mean()


def test_the_plans_that_take_visits_as_free_still_serve_programs(fleet, monkeypatch):
    taken = {}
    monkeypatch.setattr(
        analysis, "make_plans", lambda *given: taken.update(given=given) or make_plans(*given)
    )
    fleet.analyse(Settings(), "plans")
    _, critical, segments, *_ = taken["given"]
    advice, _ = recommend(critical, segments, 500, 30)
    (belt,) = (row for row in advice if row["part_code"] == BELT)
    rate = long_run_rates(LIVES[BELT], belt["replace_at"]).cost(300, 1800)
    true_saving = (1800 / LIVES[BELT].mean() - rate) * belt["yearly_usage"]
    assert belt["yearly_saving_low"] < true_saving < belt["yearly_saving_high"]
    assert call_ins(segments, fleet.date, 10, 30)[1]["call_in_visits"] == 10
    orders, _ = purchases(segments, load_stock(connect()), fleet.date, 500, 30, StockSettings())
    assert all(row["order_quantity"] > row["expected_demand"] for row in orders["purchase_totals"])
