"""The month's two lists: against an exact optimum, and within their limits."""

from itertools import product

import numpy as np
import pytest
from scipy import sparse

from analytics.life.distributions import make_life
from analytics.planning.ages import part_ages
from analytics.planning.arrivals import Arrivals
from analytics.planning.economics import Economics
from analytics.planning.in_use import PartsInUse
from analytics.planning.list_check import check_lists
from analytics.planning.lists import Lists, Places, Supply, Workshop, make_lists
from analytics.planning.long_run import block_rates, long_run_rates
from analytics.planning.orders import orders_by_day
from analytics.planning.simulation import PlannedFleet
from analytics.replacement.age import best_age_policy

LIVES = make_life("weibull", shape=3, scale=28), make_life("gamma", shape=4, scale=9)
COSTS = (1000, 8000), (1500, 9000)
NEVER = np.inf


def groups(count=1, ages=0.0):
    return [
        PartsInUse(
            life,
            (),
            np.arange(count),
            np.ones(count),
            part_ages(life, ages + np.zeros(count), np.zeros(count)),
            best_age_policy(life, *costs, np.arange(1.0, 200)).best_age,
            *costs,
        )
        for life, costs in zip(LIVES, COSTS, strict=True)
    ]


def two_parts_each(ages):
    count = ages.shape[1]
    ones = np.ones(2 * count)
    vehicle = np.tile(np.arange(count), 2)
    return Places(np.repeat([0, 1], count), vehicle, ones, ages.ravel() * 1.0, ones)


class OneVehicle:
    """Two parts, in steps of one day, each of which is planned as a month is.

    A state is the two ages and the days until a routine service. Any day brings a visit by chance.
    """

    OLDEST = 60

    def __init__(self, visit_cost, chance, period):
        self.shape = (self.OLDEST + 1, self.OLDEST + 1, period or 1)
        *ages, self.phase = np.indices(self.shape).reshape(3, -1)
        self.ages, self.visit_cost = np.array(ages), visit_cost
        self.visit = np.where((self.phase == 0) & bool(period), 1, chance)
        self.actions = list(product((0, 1), repeat=2))
        self.costs, self.moves = zip(*map(self._step, self.actions), strict=True)

    def _step(self, replaced):
        ages = self.ages * (1 - np.array(replaced))[:, None]
        fails = np.array(
            [1 - one.sf(a + 1.0) / one.sf(a) for one, a in zip(LIVES, ages, strict=True)]
        )
        planned, failure = np.array(COSTS).T
        moves, count = 0, len(self.phase)
        for failed in self.actions:
            failed = np.array(failed)[:, None]
            later = np.minimum(ages + 1, self.OLDEST) * (1 - failed)
            to = np.ravel_multi_index((*later, (self.phase - 1) % self.shape[2]), self.shape)
            chance = np.where(failed, fails, 1 - fails).prod(axis=0)
            moves = moves + sparse.csr_array((chance, (np.arange(count), to)), (count, count))
        return planned @ replaced + failure @ fails, moves

    def daily_cost(self, at_visit=None, called=None):
        """By relative value iteration: of the given actions by state, or else of the best."""
        values, states = np.zeros(len(self.phase)), np.arange(len(self.phase))
        for _ in range(500):
            free = np.array([c + m @ values for c, m in zip(self.costs, self.moves, strict=True)])
            paid = free + self.visit_cost * np.array([0, 1, 1, 1])[:, None]
            if at_visit is None:
                chosen = free.min(axis=0), paid.min(axis=0)
            else:
                chosen = free[at_visit, states], paid[called, states]
            gain = self.visit * chosen[0] + (1 - self.visit) * chosen[1] - values
            values += 0.7 * (gain - gain[0])  # damped, since services make the chain periodic
        assert np.ptp(gain) < 2e-3 * gain[0]
        return gain[0]


@pytest.mark.parametrize(
    ("visit_cost", "chance", "period"),
    [(300, 0.1, 0), (3500, 0.05, 0), (15_000, 0.1, 0), (3500, 0.01, 12), (500, 0, 0), (5000, 0, 0)],
)
def test_the_lists_cost_within_two_percent_of_the_exact_optimum(visit_cost, chance, period):
    vehicle, economics = OneVehicle(visit_cost, chance, period), Economics(groups(), visit_cost)
    ones = np.ones(len(vehicle.phase))
    service = vehicle.phase * 1.0 if period else NEVER * ones
    arrivals = Arrivals(-np.log1p(-chance) * ones, (period or NEVER) * ones, service)
    workshop = Workshop(visit_cost, 1, np.zeros(1), capacity=len(ones))
    lists = make_lists(
        two_parts_each(vehicle.ages), economics.replace_at, economics, arrivals, workshop
    )
    due, called = (lists.due == 0).reshape(2, -1), np.isfinite(lists.called).reshape(2, -1)
    best = vehicle.daily_cost()
    assert (
        best <= vehicle.daily_cost([2, 1] @ due, [2, 1] @ (due & called.any(axis=0))) < 1.02 * best
    )


@pytest.mark.parametrize("seed", range(40))
def test_no_list_passes_the_days_capacity_or_the_stock(seed):
    rng, economics = np.random.default_rng(seed), Economics(groups(), 3000)
    count, capacity = rng.integers(1, 300), rng.integers(0, 80)
    places = two_parts_each(rng.uniform(0, 40, (2, count)))
    period = np.where(rng.random(count) < 0.5, 40, NEVER)
    arrivals = Arrivals(rng.uniform(0, 0.03, count), period, period * rng.random(count))
    days = np.flatnonzero(rng.random(30) < 0.7) * 1.0
    workshop = Workshop(rng.choice([0, 500, 3000]), 30, days, capacity, look_ahead=30)
    spare, arrival = rng.integers(-20, 100, 2), rng.integers(0, 50, 2)
    supply = Supply(np.arange(2), arrival, spare, rng.uniform(0, 9, 2), rng.uniform(1, 400, 2))
    lists = make_lists(places, economics.replace_at, economics, arrivals, workshop, supply)

    booked = np.isfinite(lists.called)
    visits = np.unique([places.vehicle[booked], lists.called[booked]], axis=1)
    assert len(set(visits[0])) == visits.shape[1] <= capacity
    assert set(visits[1]) <= set(days)
    assert np.bincount(visits[1].astype(int), minlength=1).max() <= np.ceil(capacity / len(days))
    assert (lists.called >= lists.due).all()
    worth = np.bincount(places.vehicle[booked], lists.waiting_cost[booked])
    assert (worth[visits[0].astype(int)] > workshop.visit_cost).all()
    for item in range(2):
        own, day = places.group == item, arrival[item]
        by_chance = arrivals.of(places.vehicle).chance_of_visit(lists.due.clip(max=day), day)
        asked_for = np.maximum(by_chance, lists.called < day)
        assert asked_for[own].sum() <= max(spare[item], 0) + 1e-9


@pytest.mark.parametrize("seed", [4, 7])
def test_ample_stock_puts_no_line_of_a_large_fleet_off(seed):
    """Running totals over so many lines carry rounding errors."""
    rng, economics, count = np.random.default_rng(seed), Economics(groups(), 1e9), 300_000
    period = np.where(rng.random(count) < 0.1, 10, NEVER)
    arrivals = Arrivals(rng.uniform(0.02, 0.04, count), period, period * rng.random(count))
    supply = Supply(np.arange(2), np.full(2, 20), np.full(2, 1e6), np.zeros(2), np.full(2, 1e6))
    places, workshop = two_parts_each(rng.uniform(0, 40, (2, count))), Workshop(1e9, 30, [0], 0)
    with np.errstate(invalid="raise"):
        lists = make_lists(places, economics.replace_at, economics, arrivals, workshop, supply)
    assert not lists.waiting.any()


def test_a_full_workshop_calls_in_the_vehicles_that_can_least_wait():
    economics, ages = Economics(groups(), 100), np.array([[20, 35, 25, 30], [0, 0, 0, 0]])
    arrivals = Arrivals(np.full(4, 0.02), np.full(4, NEVER), np.full(4, NEVER))
    workshop = Workshop(100, 1, np.zeros(1), capacity=2)
    lists = make_lists(two_parts_each(ages), economics.replace_at, economics, arrivals, workshop)
    assert lists.priority[:4].tolist() == [4, 1, 3, 2]
    assert np.isfinite(lists.called[:4]).tolist() == [False, True, False, True]


def test_a_scarce_part_goes_where_it_saves_most():
    economics, ages = Economics(groups(), 1e9), np.array([[20, 35, 25, 30], [0, 0, 0, 0]])
    arrivals = Arrivals(np.zeros(4), np.full(4, 10.0), np.full(4, 0.5))
    supply = Supply(np.arange(2), np.full(2, 20), np.full(2, 2), np.zeros(2), np.full(2, 99))
    workshop = Workshop(1e9, 30, np.zeros(1), 9)
    lists = make_lists(
        two_parts_each(ages), economics.replace_at, economics, arrivals, workshop, supply
    )
    assert lists.due[:4].tolist() == [20, 0, 20, 0]


@pytest.mark.parametrize("as_set", [False, True])
def test_with_a_visit_every_day_the_simulation_settles_at_the_renewal_rates(as_set):
    life, count = make_life("weibull", shape=3, scale=300), 3000
    ages = np.linspace(0, 150, count)
    parts = PartsInUse(
        life,
        (),
        np.arange(count),
        np.ones(count),
        part_ages(life, ages, 0 * ages),
        150,
        1,
        9,
        ages if as_set else None,
    )
    fleet = PlannedFleet(
        [parts], [1], [0], Arrivals(np.full(count, 5.0), *np.full((2, count), NEVER)), 1e9
    )
    months = [Workshop(1e9, 30, np.zeros(1), 0)] * 40
    found = fleet.simulate(np.array([150.0]), months, None, 1, uncertain=False)
    failures, planned, avoided = (
        one[0, 0, 10:].mean() / 30 / count for one in (found.failures, found.planned, found.avoided)
    )
    rates = (block_rates if as_set else long_run_rates)(life, 150)
    assert (failures, planned) == pytest.approx((rates.failures, rates.planned), rel=0.06)
    assert avoided == pytest.approx(1 / life.mean() - rates.failures, rel=0.03)


def test_a_lead_time_counts_in_days():
    demand, days = np.random.default_rng(0).poisson(300, (400, 12)), np.full(12, 30.0)
    first = [orders_by_day(demand, days, 0, lead, 0.5).quantities[0] for lead in (1, 15, 45)]
    assert first == pytest.approx([310, 450, 750], abs=4)


def test_no_part_is_listed_far_younger_than_its_advised_age_however_rare_the_visits():
    economics, ages = Economics(groups(), 1e9), np.tile(np.arange(0, 30, 0.1), (2, 1))
    places, ones = two_parts_each(ages), np.ones(ages.shape[1])
    arrivals = Arrivals(0.002 * ones, NEVER * ones, NEVER * ones)
    month = Workshop(1e9, 0.01, np.zeros(0), 0)
    lists = make_lists(places, economics.replace_at, economics, arrivals, month)
    shares = (places.age / economics.replace_at[places.group])[np.isfinite(lists.due)]
    assert shares.min() == pytest.approx(0.5, abs=0.01)


def test_a_list_is_held_against_its_rule_and_its_forecast():
    places = two_parts_each(np.array([np.full(200, 8), np.full(200, 30)]))
    nothing, due = np.zeros(400), np.repeat([0, 3, 0, NEVER], 100)
    lists, arrivals = Lists(due, nothing, nothing, nothing, nothing), Arrivals(*np.ones((3, 200)))
    young, old = check_lists(places, arrivals, lists, np.array([20, 25]), 30, np.array([150, 4]))
    assert (young.due, young.too_young, young.outruns_forecast) == (200, 100, False)
    assert (old.due, old.too_young, old.outruns_forecast) == (100, 0, True)
    queued = Lists(due, nothing, nothing, nothing + 1, nothing)
    assert not check_lists(places, arrivals, queued, np.array([20, 25]), 30, np.ones(2))[1].due


@pytest.mark.parametrize(("parts", "other_visits", "seldom"), [(1, 0, 1), (1, 0.01, 0), (2, 0, 0)])
def test_a_parts_own_failures_are_no_visits_at_which_to_replace_it(parts, other_visits, seldom):
    in_use, ones = groups(count=5)[:parts], np.ones(5)
    rate = other_visits + sum(1 / group.life.mean() for group in in_use)
    arrivals = Arrivals(rate * ones, NEVER * ones, NEVER * ones)
    fleet = PlannedFleet(in_use, [1] * parts, [1] * parts, arrivals, 1000)
    assert fleet.places.seldom_visited(arrivals).mean() == seldom
