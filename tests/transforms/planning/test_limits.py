"""From a fleet's records to a plan that keeps to its visits, its stock and its budget."""

import copy
from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

from flows.settings.file import Settings
from tests.economies import REUSE, economise, few_simulations
from tests.simulators.planners import MONTH_STARTS, TrueRule
from tests.simulators.serviced_fleet import ROADSIDE_SHARE, SERVICE_KM, ServicedFleet
from tests.simulators.simulated_fleet import BESIDE_THE_PLANS, LIVES, START, analyse
from transforms.planning.stock import stock_notices, stock_position
from transforms.policies.settings import StockSettings

economies = economise(*REUSE, few_simulations)

CODES = ("6", "7")
COSTS = {"towing_cost": 6000, "day_off_road_cost": 3000, "planned_days": 0.5}


@pytest.fixture(scope="module")
def fleet():
    fleet = ServicedFleet(200, seed=5)
    while fleet.today < MONTH_STARTS[0]:
        fleet.run_day()
    return fleet


def plan(fleet, held=(), keep=True, **settings):
    lines, register = fleet.records()
    others = pl.col("part_code").is_in(CODES).not_()
    lines = lines.filter(keep).with_columns(part_code=pl.when(~others).then("part_code"))
    given = Settings.model_validate({"policy": COSTS} | settings)
    found = analyse(lines, register, given, fleet.date, skip=BESIDE_THE_PLANS, stock=held)
    return found, found["summary"].row(0, named=True)


@pytest.fixture(scope="module")
def usual(fleet):
    return plan(fleet, workshop={"visit_cost": 3500, "fitting_cost": 400})


def says(found, words):
    return any(words in text for text in found["notices"]["message"])


def test_work_rides_on_the_visits_that_happen_anyway(fleet, usual):
    found, summary = usual
    assert summary["call_in_visits"] <= 2 < 100 < summary["next_visit_vehicles"]
    now = found["next_visit"].filter("overdue")
    expected = np.array([(day - START).days for day in now["next_service"]])
    true = fleet.next_service[now["vehicle_id"].cast(int)]
    assert np.median(np.abs(expected - true)) < 10
    assert says(found, "in no stock file")
    assert summary["order_now_spend"] < summary["yearly_spend"] / 3


def test_towing_is_charged_on_the_roadside_share_alone(usual):
    found, summary = usual
    advice = found["recommendations"].filter(part_code="7").row(0, named=True)
    assert advice["roadside_share"] == pytest.approx(ROADSIDE_SHARE, abs=0.05)
    assert advice["preventive_cost"] == 300 + 400
    extra = 6000 * advice["roadside_share"] + 3000 * 1.5
    assert advice["failure_cost"] == pytest.approx(700 + extra, rel=0.01)
    share = summary["roadside_calls_avoided"] / summary["breakdowns_avoided"]
    assert share == pytest.approx(ROADSIDE_SHARE, abs=0.05)


def test_an_assumed_ratio_is_spanned_and_an_assumed_visit_is_named(fleet):
    _, summary = plan(fleet, policy={})
    assert (summary["saving_range"], summary["visit_cost_basis"]) == ("ratios", "part_price")
    assert summary["yearly_saving_high"] > 1.5 * summary["yearly_saving"]
    assert summary["yearly_saving_low"] < 0.7 * summary["yearly_saving"]


def test_a_service_period_stands_in_for_services_that_are_not_exported(fleet):
    failures, workshop = pl.col("job_type") == "failure", {"visit_cost": 15_000}
    without = plan(fleet, keep=failures, workshop=workshop)
    told = plan(fleet, keep=failures, workshop=workshop | {"service_period": SERVICE_KM})
    assert without[0]["next_visit"]["next_service"].is_null().all()
    assert told[0]["next_visit"]["next_service"].is_not_null().all()
    assert told[1]["yearly_saving"] > without[1]["yearly_saving"]


def test_only_the_listed_intervals_are_advised(fleet):
    found, _ = plan(fleet, parts={"7": {"intervals": [8000, 45_000, 200_000]}})
    assert found["recommendations"].filter(part_code="7")["replace_at"][0] == 45_000


@pytest.mark.parametrize("seed", range(6))
def test_no_plan_passes_its_limits(fleet, usual, seed):
    rng, unlimited = np.random.default_rng(seed), usual[1]
    held = [
        {"part_code": code, "on_hand": rng.integers(0, 70), "lead_time_days": rng.integers(1, 60)}
        for code in CODES
    ]
    budget, capacity = unlimited["yearly_spend"] * (0.15 + 0.17 * seed), int(rng.integers(1, 40))
    workshop = {"visit_cost": 200, "fitting_cost": 400, "monthly_capacity": capacity}
    found, summary = plan(fleet, held, workshop=workshop, stock={"budget": budget})

    exceeded = says(found, "Breakdowns alone")
    assert exceeded == (summary["yearly_spend"] > budget)
    assert exceeded == (seed == 0)
    if exceeded:
        assert summary["next_visit_parts"] == summary["call_in_parts"] == 0
        return
    if summary["budget_needed"]:
        assert summary["yearly_spend"] > 0.85 * budget
        assert summary["budget_loss"] > 0
    days = found["call_ins"].unique("vehicle_id")["visit_date"]
    assert len(days) <= capacity
    assert all(day.weekday() < 5 and day != date(2023, 1, 1) for day in days)
    assert (days.unique_counts() <= np.ceil(capacity / 22)).all()
    for row in held:
        own = pl.col("part_code") == row["part_code"]
        before = pl.col("visit_date") <= fleet.date + timedelta(int(row["lead_time_days"]))
        assert len(found["call_ins"].filter(own, before)) <= row["on_hand"]
    for row in found["recommendations"].to_dicts():
        assert 0 <= row["roadside_calls_avoided"] <= row["roadside_share"] * row["yearly_failures"]


def test_three_weeks_stock_with_a_days_lead_does_not_run_out(fleet):
    held = [
        {"part_code": code, "on_hand": 9, "lead_time_days": lead}
        for code, lead in zip(CODES, (1, 60), strict=True)
    ]
    totals = plan(fleet, held)[0]["purchase_totals"]
    assert dict(totals.select("part_code", "runs_out").rows()) == {"6": False, "7": True}


def test_what_the_workshop_replaces_by_itself_is_no_saving(fleet):
    careful, rule = copy.deepcopy(fleet), TrueRule(15_000)
    for _ in range(550):
        careful.run_day(rule)
    found, summary = plan(careful, workshop={"visit_cost": 15_000, "fitting_cost": 400})
    advice = found["recommendations"].filter(part_code="6").row(0, named=True)
    assert advice["yearly_planned_today"] == pytest.approx(
        advice["yearly_planned_replacements"], rel=0.25
    )
    assert abs(summary["yearly_saving"]) < 0.06 * summary["yearly_run_to_failure_cost"]


def test_a_repair_at_which_the_list_was_followed_is_not_taken_for_a_service():
    careful, rule = ServicedFleet(150, seed=2), TrueRule(15_000)
    for _ in range(1000):
        careful.run_day(rule)
    found = analyse(*careful.records(), Settings(), careful.date, "fit")
    lives = dict(found["life_models"].select("part_code", "mean_life").rows())
    assert {code: lives[code] for code in "25"} == pytest.approx(
        {code: LIVES[code].mean() for code in "25"}, rel=0.07
    )
    assert "notices" not in found or not says(found, "services")


def test_a_stale_count_is_carried_forward_by_use_and_by_the_orders_advised():
    june, today, settings = date(2025, 6, 30), date(2025, 9, 30), StockSettings()
    held = {"on_hand": 100, "on_order": 20, "lead_time_days": 45}
    held |= {"stock_date": june, "counted_on": june}
    use = pl.DataFrame({"date_in": [june, date(2025, 7, 1), today], "quantity": [7, 60, 50]})
    advised = [{"as_of": date(2025, month, 30), "order_now": month} for month in (5, 6, 7, 8)]
    found = stock_position(held, use, advised, today, settings)
    assert (found.on_hand, found.on_order) == (100 + 20 + 6 + 7 - 110, 8)
    (warning,) = stock_notices([found], today, settings)
    assert all(words in warning["message"] for words in ("2025-06-30", "110 parts", "the 21 "))
