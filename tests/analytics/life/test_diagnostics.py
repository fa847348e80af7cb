import numpy as np
import pytest
from lifelines.statistics import logrank_test
from scipy import stats

from analytics.life.fitting.diagnostics import goodness_of_fit, life_trend
from analytics.life.fitting.maximum_likelihood import fit
from analytics.life.lifetimes import Lifetimes


def observed(lives, rng):
    entry = rng.uniform(0, 30, len(lives)) * (rng.random(len(lives)) < 0.3)
    end, seen = entry + rng.uniform(1, 250, len(lives)), lives > entry
    failed = (lives < end)[seen]
    return Lifetimes(np.minimum(lives, end)[seen], failed, entry[seen], np.ones(seen.sum()))


def test_under_the_true_family_p_values_are_uniform():
    rng, p_values = np.random.default_rng(0), []
    for seed in range(120):
        data = observed(100 * rng.weibull(2, 80), rng)
        p_values.append(goodness_of_fit(data, fit(data, "weibull"), seed).p_value)
    assert np.mean(np.array(p_values)[:, None] <= [0.1, 0.5], axis=0) == pytest.approx(
        [0.1, 0.5], abs=0.08
    )


def test_a_part_that_fails_in_two_ways_fits_badly():
    rng = np.random.default_rng(0)
    data = observed(rng.choice([20, 150], 300) * rng.weibull(4, 300), rng)
    assert goodness_of_fit(data, fit(data, "weibull")).is_bad


def test_without_censoring_the_gap_of_an_exponential_is_its_total_time_on_test():
    lives = np.sort(stats.expon.rvs(size=40, random_state=0))
    data = Lifetimes(lives, lives > 0, 0 * lives, np.ones(40))
    spent, rank = np.minimum(lives[:, None], lives).sum(axis=1) / lives.sum(), np.arange(1, 41) / 40
    gap = max((rank - spent).max(), (spent - rank + 1 / 40).max())
    assert goodness_of_fit(data, fit(data, "exponential")).gap == pytest.approx(gap)


def fitted_over_three_years(yearly_change, seed):
    rng = np.random.default_rng(seed)
    years = rng.uniform(0, 3, 800)
    lives, left = (rng.exponential(size=800) / (1 + yearly_change) ** years) ** 0.5, 3 - years
    return Lifetimes(np.minimum(lives, left), lives < left, 0 * lives, np.ones(800)), years


def test_with_two_dates_the_trend_test_is_the_log_rank_test():
    data, years = fitted_over_three_years(0.1, 0)
    late = years > 1
    theirs = logrank_test(data.life[late], data.life[~late], data.failed[late], data.failed[~late])
    assert life_trend([(data, late * 1.0)]).p_value == pytest.approx(theirs.p_value)


def test_a_trend_is_found_and_sized_and_steady_lives_seldom_show_one():
    trend = life_trend([fitted_over_three_years(0.4, 0)])
    assert (trend.is_real, trend.yearly_change) == (True, pytest.approx(0.4, abs=0.12))
    assert sum(life_trend([fitted_over_three_years(0, seed)]).is_real for seed in range(200)) <= 5
