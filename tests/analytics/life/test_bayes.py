import numpy as np
import pytest
from scipy import integrate, special, stats

from analytics.life.distributions import Lognormal, Weibull
from analytics.life.fitting.bayes import Prior, bayesian_weibull, weak_prior
from analytics.life.fitting.maximum_likelihood import fit
from analytics.life.lifetimes import Lifetimes
from analytics.numerics.ranges import central_range
from analytics.replacement.durations import cycles
from tests.outside import published

EXPERT = Prior(Weibull(3.4, 4.15), Weibull(2.8, 2200))
CORRECTED_DOWNTIME = {200: 0.0026, 400: 0.0015}


def censored(lives, end):
    return Lifetimes(np.minimum(lives, end), lives < end, 0 * lives, np.ones(len(lives)))


def test_faghihinia_criteria_follow_from_the_priors():
    rows = published("faghihinia_criteria")
    ages, reliability, cost, downtime = np.array([list(row.values())[:4] for row in rows], float).T
    downtime = [CORRECTED_DOWNTIME.get(age, one) for age, one in zip(ages, downtime, strict=True)]
    found = cycles(bayesian_weibull(EXPERT).predictive, (250, 1000), (0.5, 3), ages).criteria().T
    assert found[0] == pytest.approx(reliability, abs=3e-4)
    assert found[1] == pytest.approx(cost, abs=1e-3)
    assert found[2] == pytest.approx(downtime, abs=6e-5)


def test_the_posterior_is_that_of_importance_sampling():
    data = censored(1500 * np.random.default_rng(0).weibull(2.5, 60), 600)
    rng, count = np.random.default_rng(1), 200_000
    shapes, scales = 4.15 * rng.weibull(3.4, (count, 1)), 2200 * rng.weibull(2.8, (count, 1))
    lives = stats.weibull_min(shapes, scale=scales)
    logs = (
        lives.logpdf(data.life[data.failed]).sum(1) + (~data.failed).sum() * lives.logsf(600)[:, 0]
    )
    weights, ages = special.softmax(logs), np.array([300.0, 900, 2000])
    posterior = bayesian_weibull(EXPERT, data)
    assert posterior.predictive.sf(ages) == pytest.approx(weights @ lives.sf(ages), abs=3e-3)
    assert posterior.predictive.mean() == pytest.approx(weights @ lives.mean()[:, 0], rel=0.01)
    drawn = central_range([one.shape for one in posterior.draws])
    expected = np.quantile(shapes[:, 0], [0.025, 0.975], weights=weights, method="inverted_cdf")
    assert drawn == pytest.approx(expected, rel=0.08)


def test_the_predictive_life_is_consistent_with_itself():
    life, ages = bayesian_weibull(EXPERT).predictive, np.linspace(0, 20_000, 20_001)
    assert life.restricted_mean(np.array([1000, 1e9])) == pytest.approx(
        [integrate.trapezoid(life.sf(ages[:1001])), life.mean()], rel=1e-3
    )
    assert life.ppf(1 - life.sf(ages[[300, 3000]])) == pytest.approx([300, 3000])
    assert integrate.trapezoid(np.exp(life.logpdf(ages[1:]))) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("unit", [1e-2, 1e6])
def test_with_many_failures_a_weak_prior_no_longer_matters(unit):
    data = censored(unit * np.random.default_rng(0).weibull(3, 2000), unit)
    found = bayesian_weibull(weak_prior(data), data).predictive
    assert found.parameters() == pytest.approx(fit(data, "weibull").life.parameters(), rel=0.01)


def test_ranges_cover_parameters_that_are_drawn_from_the_prior():
    rng, prior, covered = (
        np.random.default_rng(0),
        Prior(Lognormal(0.4, 2), Lognormal(0.5, 100)),
        [],
    )
    for _ in range(40):
        truth = Weibull(2 * rng.lognormal(0, 0.4), 100 * rng.lognormal(0, 0.5))
        draws = bayesian_weibull(prior, censored(truth.ppf(rng.random(20)), 50)).draws
        low, high = central_range([one.mean() for one in draws])
        covered.append(low < truth.mean() < high)
    assert np.mean(covered) >= 0.85
