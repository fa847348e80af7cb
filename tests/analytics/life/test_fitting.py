import lifelines
import numpy as np
import polars as pl
import pytest
from scipy import integrate, stats

from analytics.life.distributions import make_life
from analytics.life.fitting import best_fit, fit, fit_all
from analytics.life.lifetimes import Lifetimes
from analytics.life.renewal import renewal_function
from tests.outside import public_data

TRUTHS = {
    "weibull": ({"shape": 2, "scale": 100}, stats.weibull_min(2, scale=100)),
    "gamma": ({"shape": 3, "scale": 30}, stats.gamma(3, scale=30)),
    "exponential": ({"scale": 100}, stats.expon(scale=100)),
    "lognormal": ({"shape": 0.6, "scale": 100}, stats.lognorm(0.6, scale=100)),
    "loglogistic": ({"shape": 3, "scale": 100}, stats.fisk(3, scale=100)),
    "normal": ({"location": 100, "scale": 15}, stats.norm(100, 15)),
    "weibull3": ({"shape": 2, "scale": 50, "threshold": 60}, stats.weibull_min(2, 60, 50)),
    "gamma3": ({"shape": 3, "scale": 15, "threshold": 60}, stats.gamma(3, 60, 15)),
    "exponential2": ({"scale": 50, "threshold": 60}, stats.expon(60, 50)),
}


def observe(truth, count=4000, unit=1.0):
    """Censored on the right, and for half the parts truncated on the left."""
    rng = np.random.default_rng(3)
    life = truth.rvs(count, random_state=rng)
    entry = rng.uniform(0, 80, count) * (rng.random(count) < 0.5)
    end, seen = entry + rng.uniform(1, 250, count), life > entry
    lives = np.minimum(life, end)[seen] * unit
    return Lifetimes(lives, (life <= end)[seen], entry[seen] * unit, np.ones(seen.sum()))


@pytest.mark.parametrize("family", TRUTHS)
def test_each_family_is_scipys(family):
    parameters, truth = TRUTHS[family]
    life, ages = make_life(family, **parameters), np.array([70.0, 120, 160])
    assert life.sf(ages) == pytest.approx(truth.sf(ages))
    assert life.logpdf(ages) == pytest.approx(truth.logpdf(ages))
    assert life.ppf(truth.cdf(ages)) == pytest.approx(ages)
    assert life.mean() == pytest.approx(truth.mean())
    assert life.restricted_mean(ages)[1] == pytest.approx(integrate.quad(truth.sf, 0, 120)[0])


@pytest.mark.parametrize("family", TRUTHS)
def test_each_family_recovers_its_simulated_parameters(family):
    parameters, truth = TRUTHS[family]
    assert fit(observe(truth), family).life.parameters() == pytest.approx(parameters, rel=0.12)


@pytest.mark.parametrize("unit", [1e-4, 1e5])
def test_a_fit_does_not_depend_on_the_unit(unit):
    plain, scaled = (fit(observe(TRUTHS["gamma"][1], 300, u), "gamma").life for u in (1, unit))
    assert (scaled.shape, scaled.scale / unit) == pytest.approx((plain.shape, plain.scale), 1e-4)


@pytest.mark.parametrize(
    ("family", "peer"),
    [
        ("weibull", lifelines.WeibullFitter),
        ("lognormal", lifelines.LogNormalFitter),
        ("loglogistic", lifelines.LogLogisticFitter),
    ],
)
def test_fits_agree_with_lifelines(family, peer):
    data = observe(TRUTHS[family][1], 300)
    theirs, ours = peer().fit(data.life, data.failed, entry=data.entry), fit(data, family)
    assert ours.log_likelihood == pytest.approx(theirs.log_likelihood_, abs=1e-3)


def test_kaplan_meier_agrees_with_lifelines():
    data, ages = observe(TRUTHS["weibull"][1], 300), np.array([30.0, 80, 130])
    theirs = lifelines.KaplanMeierFitter().fit(data.life, data.failed, entry=data.entry)
    assert data.kaplan_meier(ages)[0] == pytest.approx(theirs.predict(ages).to_numpy())


def test_a_threshold_is_chosen_only_where_there_is_one():
    chosen = [
        best_fit(fit_all(observe(TRUTHS[f][1], 1500))).family for f in ("gamma", "exponential2")
    ]
    assert chosen == ["gamma", "exponential2"]


def test_equal_lives_have_no_weibull_estimate():
    assert (
        fit(Lifetimes(np.full(6, 9.0), np.ones(6, bool), np.zeros(6), np.ones(6)), "weibull")
        is None
    )


def test_the_renewal_function_has_its_closed_form():
    t = np.array([0.5, 2, 10])
    found = renewal_function(make_life("gamma", shape=2, scale=1), t)
    assert found == pytest.approx(t / 2 - 0.25 + np.exp(-2 * t) / 4, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "shape", "scale", "log_likelihood"),
    [
        ("shock_absorber", 3.16047, 27_718.7, -123.995),
        ("bearing_cage", 2.03532, 11_792.2, -76.437),
        ("diesel_fan", 1.05845, 26_296.8, -135.153),
        ("automotive", 1.15443, 134_651, -128.974),
        ("power_transformer", 3.46597, 81.4432, -1698.243),
    ],
)
def test_weibull_fits_of_public_data(name, shape, scale, log_likelihood):
    table = pl.read_csv(public_data("lives") / f"{name}.csv").cast(pl.Float64)
    given = {"entry": np.zeros(len(table)), "count": np.ones(len(table))}
    given |= {column.name: column.to_numpy() for column in table}
    found = fit(Lifetimes(**given | {"failed": given["failed"] == 1}), "weibull")
    assert (found.life.shape, found.life.scale) == pytest.approx((shape, scale), rel=1e-4)
    assert found.log_likelihood == pytest.approx(log_likelihood, abs=1e-3)
