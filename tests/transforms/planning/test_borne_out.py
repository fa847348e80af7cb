"""Orders, lists and advice, against what a simulated fleet's own records show."""

import copy
from datetime import timedelta
from unittest import mock

import numpy as np
import polars as pl
import pytest
from scipy import stats

from analytics.life.distributions import make_life
from analytics.planning import year_plan
from flows.settings.file import Settings
from tests.economies import REUSE, economise, few_simulations
from tests.simulators.monthly_reports import MonthlyReports
from tests.simulators.planners import MONTH_STARTS, MonthlyPlans
from tests.simulators.serviced_fleet import PLAIN, VARIED, Part, ServicedFleet
from tests.simulators.simulated_fleet import BESIDE_THE_PLANS, START, analyse

economies = economise(*REUSE, few_simulations)

BELT, KIT, FOUR, SOME = PLAIN[6], *VARIED[7:]
FILTER = Part("filter", make_life("exponential", scale=1e12), 400, changed_every=1)
COSTS = {"towing_cost": 6000, "day_off_road_cost": 3000, "planned_days": 0.5}
SETTINGS = {"policy": COSTS, "workshop": {"visit_cost": 300}, "ranking": {"pin": ["filter"]}}


def lived(parts, days=912, vehicles=200, seed=4):
    fleet = ServicedFleet(vehicles, seed, parts)
    while fleet.today < days:
        fleet.run_day()
    return fleet


def report(fleet, keep=True, stock=(), **settings):
    lines, register = fleet.records()
    given = Settings.model_validate(SETTINGS | settings)
    return analyse(
        lines.filter(keep), register, given, fleet.date, skip=BESIDE_THE_PLANS, stock=stock
    )


def row(found, view, code=BELT.code):
    return found[view].filter(part_code=code).row(0, named=True)


def says(found, words):
    return any(words in text for text in found["notices"]["message"])


@pytest.fixture(scope="module")
def fleet():
    return lived([BELT, KIT, FOUR, FILTER])


@pytest.fixture(scope="module")
def belts():
    return lived([BELT])


@pytest.fixture(scope="module")
def found(fleet):
    stock = [
        {"part_code": "kit", "on_hand": 3, "on_order": 2},
        {"part_code": "kit", "on_hand": 4, "on_order": 1},
        {"part_code": "four", "on_hand": 0},
        {"part_code": "filter", "on_hand": None, "lead_time_days": 12},
    ]
    return report(fleet, stock=stock)


@pytest.mark.parametrize("part", [KIT, FOUR, FILTER], ids=lambda part: part.code)
def test_a_part_that_the_lists_leave_alone_is_bought_as_the_workshop_uses_it(fleet, found, part):
    assert abs(row(found, "recommendations", part.code)["yearly_saving"] or 0) < 10_000
    true = part.parts_per_km * fleet.rate.sum() * 365
    assert row(found, "purchase_totals", part.code)["expected_demand"] == pytest.approx(
        true, rel=0.15
    )


def test_depots_add_up_and_a_kit_that_will_run_out_is_warned_of(found):
    kit = row(found, "purchase_totals", "kit")
    assert (kit["on_hand"], kit["on_order"], kit["runs_out"]) == (7, 3, True)
    needed = kit["expected_demand"] * 61 / 365
    assert kit["order_now"] + 10 == pytest.approx(stats.poisson(needed).ppf(0.95), abs=4)
    assert kit["order_now_spend"] == kit["order_now"] * KIT.price
    assert kit["spend"] == found["purchases"].filter(part_code="kit")["spend"].sum()


def test_jobs_that_take_unlike_numbers_of_a_part_count_at_their_mean():
    found = report(lived([SOME], vehicles=400))
    bought = row(found, "purchase_totals", "some")
    assert row(found, "parts", "some")["quantity"] == 1
    assert bought["expected_demand"] == pytest.approx(bought["yearly_use"], rel=0.1)
    assert row(found, "recommendations", "some")["action"] != "withheld"


def test_the_safety_stock_counts_in_jobs(found):
    four = row(found, "purchase_totals", "four")
    jobs = four["expected_demand"] / 4 * 61 / 365
    assert four["order_now"] == pytest.approx(4 * stats.poisson(jobs).ppf(0.95), abs=4)


def test_an_empty_count_is_unknown_and_is_said_to_be(found):
    blank = row(found, "purchase_totals", "filter")
    assert (blank["on_hand"], blank["stock_assumed"], blank["runs_out"]) == (None, True, False)
    assert blank["lead_time_days"] == 12
    assert blank["order_now"] == pytest.approx(blank["expected_demand"] / 12, rel=0.1)
    assert says(found, "no usable count for 1 planned part")


def test_call_ins_are_paid_for_out_of_the_saving(belts):
    """With no visits but call-ins, each planned replacement takes one."""
    found = report(belts, pl.col("job_type") == "failure", workshop={"visit_cost": 1500})
    advice, calls = row(found, "recommendations"), found["call_ins"]
    net = calls["expected_saving"].sum() - 1500 * len(calls)
    assert found["summary"]["call_in_saving"].item() == pytest.approx(net)
    each = advice["yearly_saving"] / advice["yearly_planned_replacements"]
    # The first month's, which are the backlog's oldest, save most.
    assert 0.4 < each / (net / len(calls)) < 1


def test_advice_must_be_worth_the_trouble(belts):
    cheap = {"deciding_ratio": 1.2}
    advice = row(report(belts, policy=cheap), "recommendations")
    assert (advice["action"], advice["yearly_saving"]) == ("run_to_failure", 0)
    assert "not worth the trouble" in advice["reason"]
    assert advice["break_even_ratio"] > 1.2
    any_gain = row(report(belts, policy=cheap | {"min_saving_share": 0}), "recommendations")
    assert any_gain["action"] == "replace_early"


def test_the_break_even_cost_is_where_the_advice_turns(belts):
    bar = {"min_yearly_saving": 30_000}
    first = row(report(belts, policy=bar), "recommendations")
    assert first["break_even_cost"] == pytest.approx(first["break_even_ratio"] * BELT.price)
    below, above = (
        row(
            report(belts, policy=bar | {"deciding_ratio": share * first["break_even_ratio"]}),
            "recommendations",
        )
        for share in (0.97, 1.03)
    )
    assert (below["action"], above["action"]) == ("run_to_failure", "replace_early")
    assert 0.4 * 30_000 < above["later_yearly_saving"] < 1.1 * 30_000


def test_an_age_that_pays_under_too_few_models_is_not_advised():
    mild = Part("mild", make_life("weibull", shape=1.5, scale=400_000), 1000)
    found = report(lived([mild], vehicles=40, seed=3), policy={"min_saving_share": 0})
    advice = row(found, "recommendations", "mild")
    assert 0.65 < advice["probability_pays"] < 0.8
    assert (advice["action"], advice["replace_at"]) == ("not_proven", None)
    assert advice["break_even_ratio"] > 5


@pytest.fixture(scope="module")
def claims():
    """A young fleet that is in the records only when its one part fails."""
    rng = np.random.default_rng(0)
    born, rate = rng.integers(0, 365, 1500), rng.lognormal(np.log(38), 0.05, 1500)
    km = 62_000 * rng.weibull(2.6, 1500)
    day, start = (born + km / rate).astype(int), np.datetime64(START)
    vehicles = pl.DataFrame({"vehicle_id": np.arange(1500), "in_service_date": start + born})
    lines = vehicles.select(
        "vehicle_id",
        date_in=start + day,
        odometer=km.round(),
        part_code=pl.lit("S"),
        source=pl.lit("service"),
        job_type=pl.lit("failure"),
    ).filter(day < 900)
    with mock.patch.object(year_plan, "MOST_SIMULATIONS", 40):  # its failures are compared closely
        return analyse(
            lines, vehicles, Settings(), START + timedelta(899), skip=BESIDE_THE_PLANS
        ), day


def test_vehicles_that_come_only_when_the_part_fails_get_no_next_visit_list(claims):
    found, day = claims
    advice = row(found, "recommendations", "S")
    assert advice["action"] == "replace_early"
    listed = sum(len(found.get(view, [])) for view in ("next_visit", "call_ins"))
    assert listed <= advice["yearly_planned_replacements"]
    assert says(found, "no visits at which to replace them")
    coming = np.sum((day >= 900) & (day < 1265))
    assert advice["yearly_failures"] == pytest.approx(coming, rel=0.3)
    assert advice["yearly_failures"] < 0.9 * advice["yearly_usage"] / advice["mean_life"]
    assert says(found, "The last three months ran at")


def test_a_forecast_far_from_the_parts_use_withholds_it(belts):
    lines, register = belts.records()
    recent = pl.col("date_in") > belts.date - timedelta(365)
    # These lines are of vehicles that the model is told not to cover.
    buses = lines.filter(recent, part_code=BELT.code).with_columns(
        pl.col("vehicle_id") + 1000, vehicle_type=pl.lit("bus")
    )
    lines = pl.concat([lines.with_columns(vehicle_type=pl.lit("truck")), buses])
    settings = Settings.model_validate(SETTINGS | {"parts": {"7": {"vehicle_types": ["truck"]}}})
    found = analyse(lines, register, settings, belts.date, skip=BESIDE_THE_PLANS)
    advice = row(found, "recommendations")
    assert (advice["action"], advice["replace_at"], advice["yearly_saving"]) == (
        "withheld",
        None,
        0,
    )
    assert f"the workshops use {2 * len(buses)} a year" in advice["reason"]
    assert "next_visit" not in found
    assert row(found, "purchase_totals")["expected_demand"] >= 2 * len(buses)


@pytest.mark.parametrize("on_hand", [None, 40, 400])
def test_under_a_year_nobody_is_called_in_and_the_order_is_for_the_use_seen(belts, on_hand):
    recent = pl.col("date_in") > belts.date - timedelta(120)
    stock = [{"part_code": BELT.code, "on_hand": on_hand}] if on_hand else []
    found = report(belts, recent, stock)
    summary, bought = found["summary"].row(0, named=True), row(found, "purchase_totals")
    used = len(belts.records()[0].filter(recent, part_code=BELT.code))
    assert (summary["short_records"], summary["saving_claimed"]) == (True, False)
    assert summary["call_in_visits"] == summary["backlog_visits"] == bought["listed_demand"] == 0
    assert summary["yearly_saving"] > 0
    assert bought["expected_demand"] == pytest.approx(used * 365 / 120, rel=0.02)
    # Only a shelf that holds more than that use needs has parts for the lists.
    assert (summary["next_visit_parts"] > 0) == (on_hand == 400)
    assert (bought["plan_adds_now"] > 0) == (on_hand != 400)
    assert summary["plan_adds_now_spend"] == bought["plan_adds_now"] * BELT.price


def test_a_part_that_is_replaced_early_stays_on_the_list_until_it_is_excluded():
    fleet = lived(
        [BELT, Part("dear", make_life("exponential", scale=60_000), 20_000)], vehicles=100
    )
    reports, seen = MonthlyReports(Settings()), []
    for ranking in ({"top": 2}, {"top": 1}, {"top": 1, "exclude": [BELT.code]}):
        reports.settings = Settings.model_validate(SETTINGS | {"ranking": ranking})
        seen.append(reports.report(*fleet.records(), fleet.date))
        for _ in range(31):
            fleet.run_day()
    _, slipped, excluded = seen
    assert row(slipped, "critical_parts")["kept_for"] == "replaced_early"
    assert row(slipped, "purchase_totals")["listed_demand"] > 0
    assert BELT.code in slipped["next_visit"]["part_code"]
    left = row(excluded, "changes")
    assert (left["change"], left["action_before"]) == ("left", "replace_early")


def test_work_that_the_lists_brought_is_not_ordered_for_once_they_end(belts):
    fleet = copy.deepcopy(belts)
    while fleet.today < MONTH_STARTS[0]:
        fleet.run_day()
    plans = MonthlyPlans(fleet, visit_cost=300)
    while fleet.today < MONTH_STARTS[4]:
        fleet.run_day(plans)
    plans.reports.settings = Settings.model_validate({"policy": {"deciding_ratio": 0.1}})
    plans.plan(fleet)
    bought = plans.purchases[-1].row(0, named=True)
    assert bought["listed_demand"] == 0
    assert bought["expected_demand"] < 0.85 * bought["yearly_use"]
