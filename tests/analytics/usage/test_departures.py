import numpy as np
import pytest

from analytics.usage.departures import departures


def simulated(yearly_rate, seed, count=2000, days=1095.0):
    rng = np.random.default_rng(seed)
    stay = np.minimum(rng.exponential(365 / yearly_rate, count), days)
    visits = rng.poisson(rng.gamma(4, 1 / 400, count) * stay)
    last = np.where(visits > 0, stay * rng.beta(np.maximum(visits, 1), 1), 0)
    return departures(visits, last, np.full(count, days)), stay


def test_the_rate_of_leaving_and_the_time_stayed_come_back():
    found, stay = simulated(0.15, seed=0)
    assert 365 * found.daily_rate == pytest.approx(0.15, rel=0.1)
    assert found.stay.sum() == pytest.approx(stay.sum(), rel=0.01)
    assert found.chance_present.mean() == pytest.approx(np.mean(stay == 1095), abs=0.03)


@pytest.mark.parametrize("seed", range(5))
def test_a_fleet_that_stays_is_left_whole(seed):
    assert simulated(1e-9, seed, count=500)[0] is None
