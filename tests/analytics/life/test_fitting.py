import weakref
from dataclasses import dataclass, replace

import lifelines
import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, special, stats

from analytics.life.distributions import FAMILIES, Life, make_life
from analytics.life.fitting.choice import plausible_lives, ranked
from analytics.life.fitting.maximum_likelihood import fit, fit_all, parameter_ranges
from analytics.life.lifetimes import Lifetimes
from analytics.life.renewal import renewal_function
from analytics.numerics.newton import NoEstimate
from analytics.numerics.ranges import central_range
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


PEERS = {
    "weibull": lifelines.WeibullFitter,
    "exponential": lifelines.ExponentialFitter,
    "lognormal": lifelines.LogNormalFitter,
    "loglogistic": lifelines.LogLogisticFitter,
}


@pytest.mark.parametrize("family", PEERS)
def test_truncated_censored_and_counted_fits_agree_with_lifelines(family):
    data = observe(TRUTHS[family][1], 300)
    data = replace(data, count=1.0 + np.arange(len(data.life)) % 3)
    theirs = PEERS[family]().fit(data.life, data.failed, entry=data.entry, weights=data.count)
    ours = fit(data, family)
    assert ours.log_likelihood == pytest.approx(theirs.log_likelihood_, abs=1e-3)
    assert ours.life.ppf(np.array([0.5])) == pytest.approx(theirs.median_survival_time_, rel=1e-3)


@pytest.mark.parametrize("family", PEERS)
def test_interval_censored_fits_agree_with_lifelines(family):
    before = TRUTHS[family][1].rvs(300, random_state=4) // 25 * 25
    failed = before < 150
    life, working = np.where(failed, before + 25, 150), np.minimum(before, 150)
    data = Lifetimes(life, failed, 0 * life, np.ones(300), working)
    theirs = PEERS[family]().fit_interval_censoring(working, np.where(failed, life, np.inf))
    assert fit(data, family).log_likelihood == pytest.approx(theirs.log_likelihood_, abs=1e-3)


def test_standard_errors_agree_with_lifelines():
    data = observe(TRUTHS["weibull"][1], 300)
    theirs = lifelines.WeibullFitter().fit(data.life, data.failed, entry=data.entry).summary
    relative = (theirs["se(coef)"] / theirs["coef"])[["rho_", "lambda_"]]
    assert np.sqrt(np.diag(fit(data, "weibull").covariance)) == pytest.approx(relative, rel=1e-3)


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    family=st.sampled_from(["weibull", "gamma"]),
    shape=st.floats(0.5, 10),
    log_scale=st.floats(-2, 7),
    censored=st.sampled_from([0, 0.5, 0.9, 0.99]),
    tied=st.booleans(),
    seed=st.integers(0, 99),
)
def test_any_sample_reaches_the_maximum_and_no_family_gives_nan(
    family, shape, log_scale, censored, tied, seed
):
    truth = {"weibull": stats.weibull_min, "gamma": stats.gamma}[family](shape, scale=10**log_scale)
    lives, end = truth.rvs(int(40 / (1 - censored)), random_state=seed), truth.isf(censored or 1e-9)
    if tied:
        lives = np.array([float(f"{life:.2g}") for life in lives])
    life, count = np.unique(np.minimum(lives, end), return_counts=True)
    data = Lifetimes(life, life < end, 0 * life, count.astype(float))
    fits = fit_all(data)

    def log_likelihood(model):
        return count @ np.where(data.failed, model.logpdf(life), model.logsf(life))

    found = fits[family]
    at_estimate = log_likelihood(truth.dist(found.life.shape, scale=found.life.scale))
    assert found.log_likelihood == pytest.approx(at_estimate, abs=1e-6)
    assert 0 <= found.log_likelihood - log_likelihood(truth) < 12  # half a chi-square of 2
    for one in ranked(fits):
        figures = [one.log_likelihood, one.life.mean(), *one.covariance.ravel()]
        assert np.isfinite(figures).all()


def test_ranges_cover_the_truth_about_as_often_as_they_say():
    truth, covered = TRUTHS["weibull"][1], []
    for seed in range(200):
        lives = truth.rvs(150, random_state=seed)
        data = Lifetimes(np.minimum(lives, 90), lives < 90, 0 * lives, np.ones(150))
        found = fit(data, "weibull")
        draws = [(one.mean(), one.b10()) for one in plausible_lives({"weibull": found})]
        ranges = [*central_range(draws).T, *parameter_ranges(data, found).values()]
        true = truth.mean(), truth.ppf(0.1), 2, 100
        covered.append([low < x < high for (low, high), x in zip(ranges, true, strict=True)])
    assert np.mean(covered, axis=0) == pytest.approx(0.95, abs=0.04)


def test_a_thresholds_range_holds_the_true_one():
    data = observe(TRUTHS["weibull3"][1], 500)
    low, high = parameter_ranges(data, fit(data, "weibull3"))["threshold"]
    assert 50 < low < 60 < high <= data.life[data.failed].min()


def test_kaplan_meier_agrees_with_lifelines():
    data, ages = observe(TRUTHS["weibull"][1], 300), np.array([30.0, 80, 130])
    theirs = lifelines.KaplanMeierFitter().fit(data.life, data.failed, entry=data.entry)
    assert data.kaplan_meier(ages)[0] == pytest.approx(theirs.predict(ages).to_numpy())


def test_a_threshold_is_chosen_only_where_there_is_one():
    chosen = [
        ranked(fit_all(observe(TRUTHS[f][1], 1500)))[0].family for f in ("gamma", "exponential2")
    ]
    assert chosen == ["gamma", "exponential2"]


@pytest.mark.parametrize(
    ("life", "failed", "fitted"),
    [
        ([9, 9, 9, 9], [1, 1, 1, 1], ["exponential"]),
        ([3, 5, 9], [0, 0, 1], ["exponential"]),
        ([3, 5, 9], [0, 0, 0], []),
    ],
)
def test_no_finite_estimate_is_a_stated_outcome(life, failed, fitted):
    life = np.array(life, dtype=float)
    fits = fit_all(Lifetimes(life, np.array(failed) == 1, 0 * life, np.ones(len(life))))
    assert [one.family for one in ranked(fits)] == fitted
    assert isinstance(fits["weibull"], NoEstimate)
    assert str(fits["weibull"]).startswith("every failure is at" if fitted else "there are no")


@pytest.mark.parametrize("life", [[5.0, 5.0, 5.0], [1.0, 40.0, 900.0]])
def test_a_family_without_an_estimate_does_not_keep_the_lives_in_memory(life):
    data = Lifetimes(np.array(life), np.ones(3, bool), np.zeros(3), np.ones(3))
    fits, kept = fit_all(data), weakref.ref(data)
    del data
    assert any(isinstance(one, NoEstimate) for one in fits.values())
    assert kept() is None


def test_the_renewal_function_has_its_closed_form():
    t = np.array([0.5, 2, 10, 500])
    found = renewal_function(make_life("gamma", shape=2, scale=1), t)
    assert found == pytest.approx(t / 2 - 0.25 + np.exp(-2 * t) / 4, abs=1e-3)
    assert renewal_function(make_life("exponential", scale=4), t) == pytest.approx(t / 4, rel=1e-3)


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
    columns = {"entry": np.zeros(len(table)), "count": np.ones(len(table))}
    columns |= {column.name: column.to_numpy() for column in table}
    found = fit(Lifetimes(**columns | {"failed": columns["failed"] == 1}), "weibull")
    assert (found.life.shape, found.life.scale) == pytest.approx((shape, scale), rel=1e-4)
    assert found.log_likelihood == pytest.approx(log_likelihood, abs=1e-3)


@dataclass(frozen=True)
class Burr(Life):
    """A family with three parameters that defines no more than it must."""

    shape: float
    tail: float
    scale: float

    @property
    def _scipys(self):
        return stats.burr12(self.shape, self.tail, scale=self.scale)

    def logpdf(self, t):
        return self._scipys.logpdf(t)

    def logsf(self, t):
        return self._scipys.logsf(t)

    def ppf(self, q):
        return self._scipys.ppf(q)

    def partial_mean(self, t):
        a, b = 1 + 1 / self.shape, self.tail - 1 / self.shape
        share = 1 - 1 / (1 + (t / self.scale) ** self.shape)
        return self.scale * self.tail * special.beta(a, b) * special.betainc(a, b, share)


def test_a_new_family_of_three_parameters_needs_only_its_class_and_a_registry_line(monkeypatch):
    monkeypatch.setitem(FAMILIES, "burr", Burr)
    truth = stats.burr12(4, 0.6, scale=80)
    lives = truth.rvs(3000, random_state=1)
    data = Lifetimes(np.minimum(lives, 400), lives < 400, 0 * lives, np.ones(3000))
    fits = fit_all(data)
    shape, tail, _, scale = stats.burr12.fit(
        stats.CensoredData.right_censored(data.life, ~data.failed), 4, 0.6, floc=0, scale=80
    )
    assert ranked(fits)[0].life.point() == pytest.approx(np.log([shape, tail, scale]), abs=1e-3)
    low, high = parameter_ranges(data, fits["burr"])["tail"]
    assert 0.45 < low < 0.6 < high < 0.8
    drawn = np.array([one.point() for one in plausible_lives({"burr": fits["burr"]})])
    assert np.cov(drawn.T) == pytest.approx(fits["burr"].covariance, rel=0.15)
