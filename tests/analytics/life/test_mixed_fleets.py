"""Mixtures, parts that only some vehicles have, and the comeback window."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from scipy import integrate, stats

from analytics.life.comebacks import past_comebacks
from analytics.life.distributions import Weibull, WeibullMixture
from analytics.life.fitting.likelihood import Likelihood
from analytics.life.fitting.maximum_likelihood import fit
from analytics.life.lifetimes import Lifetimes, Sightings, Stretches
from analytics.numerics import jets
from tests.outside import public_data

MIXTURE = WeibullMixture(0.3, 0.9, 10, 3, 100)
NO_LIVES = Lifetimes(np.zeros(0), np.zeros(0, bool), np.zeros(0), np.zeros(0))


@pytest.mark.parametrize(
    "life", [MIXTURE, past_comebacks(MIXTURE, 5)], ids=["whole", "past comebacks"]
)
def test_survival_density_quantiles_and_mean_agree(life):
    ages = np.array([2.0, 20, 130])
    density = [
        integrate.quad(lambda t: np.exp(life.logpdf(np.array([t]))[0]), 0, age, points=[5])[0]
        for age in ages[1:]
    ]
    assert density == pytest.approx(1 - life.sf(ages[1:]), rel=1e-5)
    assert life.ppf(1 - life.sf(ages)) == pytest.approx(ages, rel=1e-6)
    working = integrate.quad(lambda t: life.sf(np.array([t]))[0], 0, 500, points=[5, 100])[0]
    assert (life.mean(), life.restricted_mean(np.array([500.0]))[0]) == pytest.approx(
        (working,) * 2
    )


def test_the_mixture_is_scipys_two_weibulls():
    ages = np.array([2.0, 20, 130])
    theirs = 0.3 * stats.weibull_min(0.9, scale=10).sf(ages) + 0.7 * stats.weibull_min(
        3, scale=100
    ).sf(ages)
    assert MIXTURE.sf(ages) == pytest.approx(theirs)


def test_only_a_burst_of_failures_is_taken_out_of_the_comeback_window():
    kept, window = past_comebacks(MIXTURE, 5), np.array([5.0, 50])
    assert kept.sf(window)[0] > 0.93 > MIXTURE.sf(window)[0]
    assert np.diff(kept.logsf(window)) == pytest.approx(np.diff(MIXTURE.logsf(window)))
    assert past_comebacks(Weibull(1, 40), 5) == Weibull(1, 40)


def test_the_generator_bars_reach_the_published_likelihood():
    table = pl.read_csv(public_data("lives") / "voltage.csv")
    life = table["life"].cast(float).to_numpy()
    found = fit(
        Lifetimes(life, table["failed"].to_numpy() == 1, 0 * life, 1 + 0 * life), "weibull_mixture"
    )
    assert found.log_likelihood == pytest.approx(-274.77, abs=0.01)
    assert (1 - found.life.early_share, np.log(found.life.scale)) == pytest.approx(
        (0.743, 5.800), abs=0.002
    )


def first_stretches(share, count, aged=True):
    """Simulated vehicles of any age, watched for 90 with lives of mean 89."""
    rng = np.random.default_rng(0)
    past = rng.uniform(0, 400, count) if aged else rng.uniform(900, 1500, count)
    renewals = 100 * rng.weibull(3, (count, 30)).cumsum(axis=1)
    wait = np.where(renewals > past[:, None], renewals, np.inf).min(axis=1) - past
    window = rng.uniform(30, 150, count)
    seen = (wait < window) & (rng.random(count) < share)
    past = past if aged else np.full(count, np.inf)
    stretches = Stretches(past[seen], wait[seen], seen[seen], 0 * wait[seen])
    return replace(
        NO_LIVES,
        stretches=stretches,
        sightings=Sightings(past, window, 0 * past.clip(max=1), seen, seen & False),
    )


@pytest.mark.parametrize("aged", [True, False])
@pytest.mark.parametrize("registered", [True, False])
def test_the_life_of_a_part_on_a_third_of_the_vehicles_comes_back(aged, registered):
    data = first_stretches(0.3, 60_000, aged)
    if not registered:
        seen = data.sightings.seen
        columns = (
            one[seen] for one in (data.sightings.past, data.sightings.length, data.sightings.entry)
        )
        data = replace(data, sightings=Sightings(*columns, seen[seen], seen[seen], 1.0))
    found = fit(data, "weibull").life
    assert (found.mean(), found.shape) == pytest.approx((89.3, 3), rel=0.05)


@pytest.mark.parametrize("life", [Weibull(2.5, 90), MIXTURE])
@pytest.mark.parametrize("aged", [True, False])
def test_the_derivatives_hold_with_the_share_maximised_out(life, aged):
    ages = np.linspace(5, 150, 20)
    data = replace(
        first_stretches(0.3, 400, aged),
        life=ages,
        failed=ages < 120,
        entry=ages / 9,
        count=1 + 0 * ages,
    )
    likelihood = Likelihood(data)
    expected = jets.by_differences(
        lambda at: np.array(likelihood.value(life.from_point(at))), life.point()
    )
    assert likelihood.jet(life) == pytest.approx(expected, rel=1e-3, abs=0.02)
