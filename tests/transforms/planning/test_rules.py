"""The costs and the bars behind the advice, on figures that can be worked out on paper."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from analytics.life.distributions import make_life
from transforms.planning.calendar import visit_cost
from transforms.planning.settings import WorkshopSettings
from transforms.policies.case import PartCase, deciding_ratio
from transforms.policies.settings import PolicySettings, StockSettings
from transforms.policies.worth import is_proven, too_little

LIFE = make_life("weibull", shape=3, scale=100_000)
CASE = PartCase("P", "all", LIFE, (), 1000, "km", 2, np.full(100, 250.0), np.zeros(100))
ADVISED = replace(CASE, previous_age=60_000)


def test_a_failure_adds_its_share_of_a_tow_its_labour_and_its_extra_days():
    part = {"unit_price": 500, "quantity": 4, "failure_days": 3, "preventive_days": 1}
    policy = PolicySettings(towing_cost=6000, labour_cost=700, day_off_road_cost=2000)
    assert deciding_ratio(part, policy, 0.25) == (1500 + 700 + 4000) / 2000
    assert deciding_ratio(part, policy) == (6000 + 700 + 4000) / 2000


def test_fitting_is_paid_whether_or_not_the_part_has_failed():
    assert replace(CASE, fitting_cost=400).costs == (1400, 3400)


def test_a_priced_shortage_sets_the_level_against_a_months_holding():
    assert StockSettings(shortage_cost=900, holding_rate=0.3).level_for(4000) == pytest.approx(0.9)


def test_a_call_in_costs_what_is_set_or_a_day_off_the_road_or_a_typical_part():
    segments, day = [SimpleNamespace(case=CASE)], PolicySettings(day_off_road_cost=3000)
    assert visit_cost(segments, WorkshopSettings(visit_cost=0), day) == (0, "setting")
    assert visit_cost(segments, WorkshopSettings(), day) == (3000, "day_cost")
    assert visit_cost(segments, WorkshopSettings(), PolicySettings()) == (1000, "part_price")


@pytest.mark.parametrize(
    ("chance", "new", "kept"), [(0.8, True, True), (0.79, False, True), (0.64, False, False)]
)
def test_new_advice_must_be_surer_than_advice_that_stands(chance, new, kept):
    assert (is_proven(CASE, chance), is_proven(ADVISED, chance)) == (new, kept)


@pytest.mark.parametrize("in_money", [False, True])
@pytest.mark.parametrize(
    ("bar", "new", "kept"), [(0.95, True, True), (1.05, False, True), (2.1, False, False)]
)
def test_new_advice_must_save_more_than_advice_that_stands(bar, new, kept, in_money):
    share = 1 - CASE.cost_rate(60_000) / (3000 / LIFE.mean())
    yearly = share * 3000 / LIFE.mean() * 25_000 * 365.25
    setting = {"min_yearly_saving": bar * yearly} if in_money else {"min_saving_share": bar * share}
    passed = [not too_little(case, 60_000, PolicySettings(**setting)) for case in (CASE, ADVISED)]
    assert passed == [new, kept]
