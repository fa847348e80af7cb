import numpy as np
import pytest
from scipy import stats

from analytics._released.forecast import forecast_replacements
from analytics._released.orders import plan_orders
from analytics._released.visits import choose_visits
from analytics.life.distributions import make_life
from analytics.planning.ages import part_ages
from analytics.planning.in_use import PartsInUse
from analytics.planning.long_run import long_run_rates, replacement_saving

LIFE = make_life("gamma", shape=3.0, scale=40_000.0)


def new_parts(count, life=LIFE, **policy):
    ages = part_ages(life, np.zeros(count), np.zeros(count))
    return PartsInUse(life, (), np.arange(count), np.full(count, 300.0), ages, **policy)


def test_an_unknown_age_has_the_distribution_of_a_simulated_renewal_process():
    renewals = np.random.default_rng(1).gamma(3, 40_000, (200_000, 12)).cumsum(axis=1)
    ages = 230_000 - np.where(renewals < 230_000, renewals, 0).max(axis=1)
    known = part_ages(LIFE, np.array([30_000.0, 5.0]), np.array([200_000.0, 0.0]))
    assert known.expected(lambda ages, _: ages) == pytest.approx(
        [ages[ages > 30_000].mean(), 5], rel=0.01
    )


def test_with_no_known_past_the_mean_age_is_the_stationary_one():
    known = part_ages(LIFE, np.zeros(1), np.array([np.nan]))
    assert known.expected(lambda ages, _: ages)[0] == pytest.approx(
        80_000, rel=0.01
    )  # E[X^2] / 2E[X]


def test_the_savings_of_single_replacements_add_up_to_the_policys():
    rates = long_run_rates(LIFE, 50_000)
    each = replacement_saving(LIFE, np.array([50_000.0]), 300, 1800)[0]
    assert each * rates.planned == pytest.approx(1800 / 120_000 - rates.cost(300, 1800), rel=1e-3)


def test_a_memoryless_part_fails_as_a_poisson_process():
    parts = new_parts(500, make_life("weibull", shape=1.0, scale=30_000.0))
    failures = forecast_replacements([parts], [100], plays=300).failures
    assert failures.mean() == pytest.approx(500, rel=0.01)
    assert failures.var() == pytest.approx(500, rel=0.25)


def test_the_played_plan_settles_at_the_renewal_reward_rates():
    parts = new_parts(400, replace_at=50_000, preventive_cost=300, failure_cost=1800)
    played = forecast_replacements([parts], [30] * 200, capacity=400, plays=3)
    rates, usage = long_run_rates(LIFE, 50_000), 400 * 300 * 30
    assert played.failures[..., 50:].mean() == pytest.approx(rates.failures * usage, rel=0.05)
    assert played.planned[..., 50:].mean() == pytest.approx(rates.planned * usage, rel=0.03)


def test_a_full_workshop_takes_the_visits_that_save_most():
    visits = choose_visits(
        vehicle=np.array([0, 0, 1, 2, 3]),
        days_to_due=np.array([5, 45, -10, 45, 5]),
        saving=np.array([100, 100, 150, 900, -1.0]),
        period_days=30,
        share_days=30,
        capacity=1,
    )
    assert visits.booked.tolist() == [True, True, False, False, False]
    assert visits.priority.tolist() == [1, 1, 2, 0, 0]


def test_orders_reach_the_poisson_base_stock_and_then_replace_demand():
    demand = np.random.default_rng(2).poisson(20, (20_000, 13))
    orders = plan_orders(demand, stock=10, lead_months=1, service_level=0.95, months=12)
    assert orders.quantities[0] == stats.poisson(40).ppf(0.95) - 10
    assert orders.quantities[1:] == pytest.approx(20, abs=1)
    assert orders.expected_stock[0] == pytest.approx(-10, abs=0.1)
