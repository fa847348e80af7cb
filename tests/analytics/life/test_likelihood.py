import numpy as np
import pytest
from scipy import stats

from analytics.life.distributions import FAMILIES, Gamma, Shifted, make_life
from analytics.life.fitting.likelihood import Likelihood
from analytics.life.fitting.maximum_likelihood import fit
from analytics.life.gradients import log_jet
from analytics.life.lifetimes import Lifetimes, Stretches

NOTHING = np.zeros(0), np.zeros(0, bool), np.zeros(0), np.zeros(0)


def first_stretches(truth, count, window=60.0, seed=0):
    """Simulated vehicles of any age, each watched for the window."""
    rng = np.random.default_rng(seed)
    past, renewals = rng.uniform(0, 700, count), truth.rvs((count, 40), random_state=rng).cumsum(1)
    wait = np.where(renewals > past[:, None], renewals, np.inf).min(axis=1) - past
    entry = rng.uniform(0, 20, count) * (rng.random(count) < 0.3)
    seen = wait > entry
    return Stretches(past[seen], np.minimum(wait, window)[seen], wait[seen] < window, entry[seen])


def differences(function, step=1e-4):
    """A jet by central differences."""
    at = {(i, j): function(i * step, j * step) for i in (-1, 0, 1) for j in (-1, 0, 1)}
    first = [(at[1, 0] - at[-1, 0]) / (2 * step), (at[0, 1] - at[0, -1]) / (2 * step)]
    aa, bb = (at[1, 0] + at[-1, 0] - 2 * at[0, 0], at[0, 1] + at[0, -1] - 2 * at[0, 0])
    ab = (at[1, 1] + at[-1, -1] - at[1, -1] - at[-1, 1]) / 4
    return np.array([at[0, 0], *first, aa / step**2, ab / step**2, bb / step**2])


@pytest.mark.parametrize("threshold", [0, 3])
@pytest.mark.parametrize("family", [name for name in FAMILIES if name != "exponential"])
def test_the_derivatives_of_every_kind_of_observation_are_exact(family, threshold):
    life = np.linspace(10, 200, 30)
    working = np.where(np.arange(30) % 4, life, life * 0.7)
    stretches = first_stretches(stats.weibull_min(2, scale=100), 200)
    data = Lifetimes(life, np.arange(30) % 3 > 0, life / 5, np.arange(1.0, 31), working, stretches)
    likelihood, point = (
        Likelihood(data),
        {"normal": (100, 30), "gamma": (2.5, 40)}.get(family, (1.8, 90)),
    )

    def model(a, b):
        return Shifted(FAMILIES[family](*(point * np.exp([a, b]))), threshold)

    expected = differences(lambda a, b: likelihood.value(model(a, b)))
    assert likelihood.jet(model(0, 0)) == pytest.approx(expected, rel=1e-4, abs=1e-2)


@pytest.mark.parametrize("shape", [0.05, 0.5, 1, 3, 40, 2000])
def test_the_gamma_survival_and_its_derivatives_hold_in_both_tails(shape):
    t = stats.gamma(shape).isf([1 - 1e-9, 0.9, 0.5, 1e-2, 1e-4, 1e-7, 1e-30])
    expected = differences(lambda a, b: stats.gamma(shape * np.exp(a), scale=np.exp(b)).logsf(t))
    found = log_jet(Gamma(shape, 1), t, density=False)
    assert found[0] == pytest.approx(expected[0], rel=1e-7)
    assert found == pytest.approx(expected, rel=2e-4, abs=1e-4)


def test_for_a_memoryless_part_the_unknown_age_does_not_matter():
    stretches = first_stretches(stats.expon(scale=100), 500)
    data = Lifetimes(*NOTHING, stretches=stretches)
    exact = -data.failures * np.log(80) - data.exposure / 80
    assert Likelihood(data).value(make_life("exponential", scale=80)) == pytest.approx(exact, 3e-4)


def test_the_chance_of_a_quiet_stretch_is_that_of_a_simulated_renewal_process():
    renewals = 100 * np.random.default_rng(1).weibull(3, (400_000, 6)).cumsum(axis=1)
    quiet = ~((renewals > 130) & (renewals <= 185)).any(axis=1)
    stretch = Stretches(np.array([130.0]), np.array([55.0]), np.array([False]), np.zeros(1))
    found = Likelihood(Lifetimes(*NOTHING, stretches=stretch)).value(
        make_life("weibull", shape=3, scale=100)
    )
    assert np.exp(found) == pytest.approx(quiet.mean(), rel=0.005)


@pytest.mark.parametrize(
    ("family", "truth"),
    [
        ("weibull", stats.weibull_min(2.5, scale=100)),
        ("weibull", stats.weibull_min(0.8, scale=100)),
        ("gamma", stats.gamma(3, scale=130)),
    ],
)
def test_first_stretches_alone_give_the_true_life_back(family, truth):
    found = fit(Lifetimes(*NOTHING, stretches=first_stretches(truth, 60_000)), family).life
    assert found.mean() == pytest.approx(truth.mean(), rel=0.025)
    assert found.shape == pytest.approx(truth.args[0], rel=0.08)
