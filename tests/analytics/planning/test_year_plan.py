"""The year's plan for one part on 300 vehicles, within its stock, its workshop and its budget."""

from dataclasses import replace

import numpy as np
import pytest

from analytics.life.distributions import make_life
from analytics.planning.ages import part_ages
from analytics.planning.arrivals import Arrivals
from analytics.planning.demand import Consumer, DemandModel, Use, yearly
from analytics.planning.in_use import PartsInUse
from analytics.planning.lists import Workshop
from analytics.planning.long_run import long_run_rates
from analytics.planning.purchasing import Shelf, StockedPart
from analytics.planning.simulation import PlannedFleet
from analytics.planning.year_plan import YearPlanner, work_in

LIFE, AGE, COUNT = make_life("weibull", shape=3, scale=900), 400.0, 300
UNKNOWN = Shelf(0, 0, 20, 0.95, 100, is_counted=False)


def plan(shelf=UNKNOWN, budget=None, each=1, phase_in=1, unlisted=0, services=30, capacity=0):
    """Every part is overdue. With no `services`, only call-ins bring the vehicles in."""
    ones = np.ones(COUNT)
    ages = part_ages(LIFE, np.linspace(AGE, 3 * AGE, COUNT), 0 * ones)
    group = PartsInUse(LIFE, (), np.arange(COUNT), ones, ages, AGE, 100 * each, 1000 * each)
    period = (services or np.inf) * ones
    fleet = PlannedFleet([group], [1], [0], Arrivals(0 * ones, period, period / 3), 20)
    part = StockedPart(DemandModel(Use(job_size=each), [Consumer(0, each, each)], 1), shelf)
    months = [Workshop(20, 30, np.arange(30.0) if capacity else np.zeros(0), capacity)] * 24
    planner = YearPlanner(fleet, [unlisted], [part], months, phase_in)
    return planner.plan(budget, np.array([100.0 * each]))


@pytest.fixture(scope="module")
def free():
    return plan()


def test_stock_that_is_not_known_holds_no_line_back_and_the_backlog_comes_once(free):
    assert (free.lists.due == 0).all()
    first, second = (work_in(year).planned.mean() for year in (free.first_year, free.second_year))
    assert first > COUNT * 0.95
    assert free.second_year.planned[..., 0].mean() < 0.8 * free.first_year.planned[..., 0].mean()
    assert second == pytest.approx(long_run_rates(LIFE, AGE).planned * COUNT * 360, rel=0.2)


def test_the_backlog_is_phased_in():
    falling_due = 1.5 * COUNT * 30 / AGE
    assert np.isfinite(plan(phase_in=3).lists.due).sum() == int(COUNT / 3 + falling_due)


def test_a_shelf_serves_a_quarter_as_many_lines_if_each_takes_four():
    counted = replace(UNKNOWN, is_counted=True)
    single, fours = (
        (plan(replace(counted, on_hand=60 * each), each=each).lists.due == 0).sum()
        for each in (1, 4)
    )
    assert 30 < single == fours < 60


def test_vehicles_that_cannot_be_named_add_their_failures(free):
    more = yearly(plan(unlisted=500).buying[0].demand.total) - yearly(free.buying[0].demand.total)
    assert more == pytest.approx(500 * 360 / LIFE.mean(), rel=0.05)


def test_a_budget_raises_the_age_no_further_than_it_must(free):
    needed = 100 * free.buying[0].orders.quantities.sum()
    cut = plan(budget=0.8 * needed)
    assert AGE < cut.ages[0] < np.inf
    assert 0.7 * needed < 100 * cut.buying[0].orders.quantities.sum() <= 0.8 * needed
    savings = (
        (work.avoided * 1000 - work.planned * 100).mean()
        for work in (work_in(found.first_year) for found in (free, cut))
    )
    assert (cut.cut.needed, cut.cut.loss) == pytest.approx((needed, next(savings) - next(savings)))
    assert cut.cut.loss > 0


def test_a_small_workshop_reaches_a_share_of_the_saving():
    small, large = (plan(services=None, capacity=capacity) for capacity in (8, 1000))
    reached = work_in(small.first_year).avoided.mean() / work_in(large.first_year).avoided.mean()
    assert large.capacity_share == 1
    assert small.capacity_share == pytest.approx(reached, abs=0.1)
    assert small.capacity_share < 0.6
