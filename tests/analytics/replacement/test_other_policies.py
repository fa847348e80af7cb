import numpy as np
import pytest

from analytics.life.distributions import make_life
from analytics.replacement.durations import interval_criteria
from analytics.replacement.periodic import block_cost_rates

LIFE = make_life("weibull", shape=2, scale=100)
LIVES = 100 * np.random.default_rng(0).weibull(2, (200_000, 8))
AGE = np.array([60.0])


def test_the_block_cost_rate_agrees_with_simulation():
    failures = (LIVES.cumsum(axis=1) < 60).sum(axis=1).mean()
    assert block_cost_rates(LIFE, 1, 6, AGE) == pytest.approx([(1 + 6 * failures) / 60], rel=0.01)


def test_the_criteria_with_durations_agree_with_simulation():
    failed = LIVES < 60
    down = np.where(failed, 9, 1).mean()
    cycle = np.minimum(LIVES, 60).mean() + down
    simulated = [1 - failed.mean(), np.where(failed, 6, 1).mean() / cycle, down / cycle]
    assert interval_criteria(LIFE, (1, 6), (1, 9), AGE)[0] == pytest.approx(simulated, rel=0.01)
