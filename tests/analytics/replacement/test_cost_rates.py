"""Each formula against a seeded simulation of its policy."""

import numpy as np
import pytest

from analytics.life.distributions import make_life
from analytics.replacement.age import age_cost_rates
from analytics.replacement.durations import cycles
from analytics.replacement.periodic import (
    block_cost_rates,
    group_cost_rates,
    minimal_repair_cost_rates,
)

LIFE = make_life("weibull", shape=2, scale=100)
LIVES = 100 * np.random.default_rng(0).weibull(2, (200_000, 8))
AGE = np.array([60.0])


def test_age():
    simulated = np.where(LIVES < 60, 6, 1).sum() / np.minimum(LIVES, 60).sum()
    assert age_cost_rates(LIFE, 1, 6, AGE) == pytest.approx([simulated], rel=0.005)


def test_age_with_durations():
    failed = LIVES < 60
    down = np.where(failed, 9, 1).mean()
    cycle = np.minimum(LIVES, 60).mean() + down
    simulated = [1 - failed.mean(), np.where(failed, 6, 1).mean() / cycle, down / cycle]
    assert cycles(LIFE, (1, 6), (1, 9), AGE).criteria()[0] == pytest.approx(simulated, rel=0.005)


def test_block():
    failures = (LIVES.cumsum(axis=1) < 60).sum(axis=1).mean()
    assert block_cost_rates(LIFE, 1, 6, AGE) == pytest.approx([(1 + 6 * failures) / 60], rel=0.01)


def test_group():
    failures = (LIVES.cumsum(axis=1) < 150).reshape(-1, 20 * 8).sum(axis=1)
    simulated = np.mean(20 * 0.7 + 6 * failures) / 150
    assert group_cost_rates(LIFE, 20, 0.7, 6, np.array([150.0])) == pytest.approx(simulated, 0.01)


def test_minimal_repair():
    rng, age, repairs = np.random.default_rng(0), np.zeros(200_000), 0
    while len(age):  # a repaired part goes on as one that has survived to its age
        age = LIFE.ppf(1 - LIFE.sf(age) * rng.random(len(age)))
        age = age[age < 150]
        repairs += len(age)
    simulated = (1 + 4 * repairs / 200_000) / 150
    assert minimal_repair_cost_rates(LIFE, 1, 4, np.array([150.0])) == pytest.approx(
        simulated, 0.01
    )
