"""Demand and orders, against a shelf that is run month by month and against figures on paper."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from analytics.planning.demand import (
    Consumer,
    Demand,
    DemandModel,
    Use,
    combined,
    departs_from,
    is_unexplained,
    yearly,
)
from analytics.planning.orders import Orders, demand_quantile
from analytics.planning.purchasing import Shelf, within_budget
from analytics.planning.simulation import Outcomes

MONTHS = np.full(12, 365.25 / 12)
SHELF = Shelf(0, 0, MONTHS[0], 0.95, 100, is_counted=True)


def outcomes(failures, planned=0.0, simulations=20):
    counts = (np.full((simulations, 1, 12), count / 12) for count in (failures, planned, 0, 0))
    return Outcomes(*counts, np.zeros((simulations, 12)))


def steady(failures=0, own_work=0, listed=0, job_size=1):
    return Demand(*(np.full((20, 12), one * 1.0) for one in (failures, own_work, listed)), job_size)


@pytest.mark.parametrize("level", [0.8, 0.95])
@pytest.mark.parametrize("sizes", [[1], [4], [1, 1, 1, 2, 4]])
def test_the_service_level_is_delivered_whatever_a_job_takes(sizes, level):
    rng, sizes = np.random.default_rng(0), np.array(sizes)
    needed = np.array([rng.choice(sizes, jobs).sum() for jobs in rng.poisson(40, 20_001)])
    demand = steady(40 * sizes.mean(), job_size=(sizes**2).mean() / sizes.mean())
    up_to = replace(SHELF, service_level=level).orders(demand, MONTHS).quantities[0]
    # With a month's lead time, what is ordered up to must last for two months.
    assert np.mean(needed[1:] + needed[:-1] <= up_to) == pytest.approx(level + 0.01, abs=0.025)


def test_doubt_about_the_rate_widens_the_cover():
    counts = stats.nbinom(10, 0.2).ppf((np.arange(4000) + 0.5) / 4000)
    assert demand_quantile(counts, 0.95) == stats.nbinom(10, 0.2).ppf(0.95)
    assert demand_quantile(np.full(9, 40.0), 0.95) == stats.poisson(40).ppf(0.95)


def test_an_order_allows_for_the_doubt_that_the_whole_year_shows():
    rng = np.random.default_rng(0)
    counts = rng.poisson(np.outer(rng.gamma(16, 1 / 16, 4000), np.full(12, 50))) * 1.0
    up_to = SHELF.orders(Demand(counts, 0 * counts, 0 * counts, 1), MONTHS).quantities[0]
    assert up_to == pytest.approx(np.quantile(counts[:, :2].sum(axis=1), 0.95), abs=3)


def test_stock_on_hand_and_on_order_both_lower_the_order():
    up_to = stats.poisson(40).ppf(0.95)
    shelf = replace(SHELF, on_hand=12, on_order=7)
    assert shelf.orders(steady(20), MONTHS).quantities[:3].tolist() == [up_to - 19, 20, 20]
    assert replace(shelf, on_hand=up_to + 5).surplus(steady(20), MONTHS) == 12


def test_an_unknown_count_orders_a_months_use_and_cannot_run_out():
    shelf = replace(SHELF, is_counted=False, is_stocked=True)
    assert shelf.orders(steady(20), MONTHS).quantities[0] == 20
    assert not shelf.runs_out(steady(20), MONTHS)


@pytest.mark.parametrize(
    ("demand", "runs_out"),
    [(steady(18), False), (steady(21), True), (steady(5, 16), True), (steady(5, 0, 99), False)],
)
def test_only_work_that_cannot_wait_empties_the_shelf(demand, runs_out):
    assert replace(SHELF, on_hand=10, on_order=9).runs_out(demand, MONTHS) == runs_out


def test_the_lists_get_what_is_left_after_the_safety_stock():
    kept = stats.poisson(20).ppf(0.95)
    found = replace(SHELF, on_hand=50, on_order=30).spare_until_delivery(steady(15, 5), MONTHS)
    assert found == pytest.approx((50 - kept, kept - 20))


def test_a_budget_cuts_the_last_orders_of_the_priced_parts():
    orders = [Orders(np.array([5, 5, 4]), np.full(3, 9.0))] * 2
    priced, free = within_budget(orders, [replace(SHELF, price=one) for one in (10, 0)], budget=80)
    assert (priced.quantities.tolist(), free.quantities.tolist()) == ([5, 3, 0], [5, 5, 4])
    assert priced.expected_stock.tolist() == [9, 7, 3]
    (packed,) = within_budget(orders[:1], [replace(SHELF, price=10, pack=5)], budget=80)
    assert packed.quantities.tolist() == [5, 0, 0]


@pytest.mark.parametrize(
    ("use", "modelled", "year", "expected"),
    [
        (Use(70, 560), 1, outcomes(77), (70, 560, 0)),
        (Use(70, 560), 1, outcomes(50), (50, 560, 0)),
        (Use(400, 10), 1, outcomes(500), (490, 10, 0)),
        (Use(400, 100), 1, outcomes(300, 250), (300, 0, 250)),
        (Use(200, 400), 1, outcomes(300, 250), (200, 150, 250)),
        (Use(300, 0, 250), 1, outcomes(450), (450, 0, 0)),
        (Use(300, 40, 60), 0.25, outcomes(80), (75 + 270, 40, 0)),
    ],
    ids=["kit", "young kit", "a few", "displaced", "earlier than advised", "lists end", "in part"],
)
def test_the_workshops_own_work_goes_on_unless_the_lists_take_its_place(
    use, modelled, year, expected
):
    demand = DemandModel(use, [Consumer(0, 1, 1)], modelled).demand(year, MONTHS)
    found = [yearly(counts) for counts in (demand.failures, demand.own_work, demand.listed)]
    assert found == pytest.approx(expected)


def test_demand_is_in_parts_and_its_jobs_are_as_large_as_the_lists_and_the_record_make_them():
    model = DemandModel(Use(150, job_size=2), [Consumer(0, 1.5, 2, set_size=3)], 1)
    demand = model.demand(outcomes(100, 25), MONTHS)
    assert (yearly(demand.failures), yearly(demand.listed)) == pytest.approx((150, 50))
    assert demand.job_size == pytest.approx((150 * 2 + 50 * 6) / 200)


def test_use_alone_varies_as_its_jobs_do_and_as_its_short_record_allows():
    use = Use(400, years=0.25, job_size=4)
    totals = DemandModel(use).demand(outcomes(0, simulations=4000), MONTHS).total.sum(axis=1)
    assert totals.mean() == pytest.approx(400)
    assert totals.var() == pytest.approx(4 * 400 + 400**2 / 25, rel=0.1)


def test_codes_that_are_bought_as_one_add_up():
    found = combined([Use(10, 20, 0, 40, 1, 1, 28), Use(80, 0, 10, 50, 1, 5, 85)])
    assert found == Use(90, 20, 10, 90, 1, 4, 113)


@pytest.mark.parametrize(
    ("use", "forecast", "departs", "unexplained"),
    [
        (Use(600, lately=600), 700, False, False),
        (Use(600, lately=600), 800, True, True),
        (Use(600, lately=600), 450, True, True),
        (Use(600, lately=780), 800, True, False),
        (Use(600, lately=840), 1400, True, False),
        (Use(600, lately=840), 1800, True, True),
        (Use(600, lately=400), 450, True, False),
        (Use(400, listed=400, lately=800), 450, False, False),
        (Use(600, listed=200, lately=800), 420, False, False),
        (Use(600, listed=200, lately=800), 250, True, True),
        (Use(6, lately=6), 12, False, False),
        (Use(600, lately=600, job_size=30), 800, False, False),
    ],
)
def test_a_forecast_is_held_against_the_year_and_against_the_last_months(
    use, forecast, departs, unexplained
):
    assert (departs_from(use, forecast), is_unexplained(use, forecast)) == (departs, unexplained)
