import numpy as np
import pytest

from analytics.usage.retention import due_services, straying


def test_the_meter_shows_the_services_before_between_and_after_those_seen():
    periods = np.array([0, 1.6, 2.6, 2.7, 5.6, 7.1])  # the third is a second visit after a service
    is_service = np.array([0, 1, 1, 1, 1, 0], bool)
    due = due_services(np.zeros(6, int), 100 * periods, periods, is_service)
    assert due.day[due.kept] == pytest.approx([160, 260, 560])
    assert np.sort(due.day[~due.kept]) == pytest.approx([60, 367, 463, 660], abs=1)


def fleet(missed_share, rng):
    missed = rng.random(missed_share.shape) < missed_share
    return straying(~missed, missed)


def test_straying_is_placed_at_its_age_and_measured():
    rng = np.random.default_rng(0)
    strays = rng.random(1000) < 0.6
    found = fleet(np.outer(strays, np.arange(12) >= 4) * 0.7, rng)
    assert found.chance[:, :3].mean() < 0.02
    assert np.mean((found.chance[:, -1] > 0.5) == strays) > 0.98
    assert found.missed_share[strays, -1].mean() == pytest.approx(0.7, abs=0.03)


def test_a_fleet_in_which_everyone_misses_a_few_has_no_strays():
    found = fleet(np.full((1000, 8), 0.2), np.random.default_rng(1))
    assert found.missed_share.mean() == pytest.approx(0.2, abs=0.015)
    assert np.mean(found.chance[:, -1] > 0.25) < 0.05
