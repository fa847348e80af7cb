import numpy as np
import polars as pl
import pytest
from lifelines import WeibullAFTFitter
from scipy import sparse

from analytics.life.distributions import Gamma, Weibull, make_life
from analytics.life.factors.regression import SingleLives, regress
from analytics.life.factors.selection import Factor, Histories, find_effects
from analytics.life.fitting.maximum_likelihood import fit
from analytics.life.fitting.seen_gaps import SeenGaps
from analytics.life.lifetimes import Lifetimes
from analytics.planning.ages import Elsewhere, part_ages

DAYS, DAILY = 1100, 250


def known_ages(life, failed, entry=None, last_working=None):
    entry = 0 * life if entry is None else entry
    checked = life if last_working is None else last_working
    return SingleLives(life, failed, entry, checked, np.full(len(life), np.nan))


def test_a_truncated_weibull_regression_agrees_with_lifelines():
    rng = np.random.default_rng(1)
    x = rng.normal(size=(400, 2))
    life = 90 * rng.weibull(2.5, 400) * np.exp(x @ [0.4, -0.2])
    table = (
        pl.DataFrame(x, ["a", "b"])
        .with_columns(life=life.clip(max=120), failed=life < 120, entry=rng.uniform(0, 30, 400))
        .filter(pl.col("life") > pl.col("entry"))
    )
    peer = WeibullAFTFitter().fit(table.to_pandas(), "life", "failed", entry_col="entry")
    lives = known_ages(*(table[name].to_numpy() for name in ("life", "failed", "entry")))
    ours = regress(lives, sparse.csr_array(table["a", "b"].to_numpy()), Weibull(1, 50))
    assert ours.log_likelihood == pytest.approx(peer.log_likelihood_, abs=1e-4)
    assert ours.coefficients == pytest.approx(peer.params_["lambda_"][["a", "b"]], abs=1e-4)
    errors = np.sqrt(ours.covariance.diagonal()[2:])
    assert errors == pytest.approx(peer.standard_errors_["lambda_"][["a", "b"]], rel=0.01)


def test_faults_found_at_inspections_give_the_true_ratio():
    rng = np.random.default_rng(2)
    x = rng.integers(2, size=1500)
    found = np.ceil(100 * rng.weibull(3, 1500) * 0.5**x / 40) * 40
    lives = known_ages(found, found > 0, last_working=found - 40)
    ours = regress(lives, sparse.csr_array(x[:, None] * 1.0), Weibull(2, 70))
    assert (np.exp(ours.coefficients[0]), ours.life.shape) == pytest.approx((0.5, 3), rel=0.06)


def histories(life, multiples, rng):
    """Each vehicle's lives over three years. The first part's age is not known."""
    rows, past = [], rng.uniform(0, 6e5, len(multiples))
    for vehicle, multiple in enumerate(multiples):
        ends = (multiple * life.ppf(rng.random(60))).cumsum() - past[vehicle]
        ends = np.append(ends[(ends > 0) & (ends < DAYS * DAILY)], DAYS * DAILY)
        for at, (start, end) in enumerate(zip([0, *ends], ends, strict=False)):
            rows.append((vehicle, start, end, at < len(ends) - 1, np.nan if at else past[vehicle]))
    vehicle, start, end, failed, before = map(np.array, zip(*rows, strict=True))
    lives = SingleLives(end - start, failed, 0 * end, end - start, before)
    days = ((km / DAILY).astype(int) for km in (start, end))
    return Histories(lives, np.arange(len(rows)), vehicle, *days)


def useless(found, rng):
    vehicles = found.vehicle.max() + 1
    classes = [rng.integers(n, size=vehicles)[found.vehicle] for n in (2, 2, 3, 3, 5, 12, 40)]
    measures = rng.normal(size=(3, vehicles))[:, found.vehicle]
    return [
        *(Factor(f"class {at}", "levels", one) for at, one in enumerate(classes)),
        *(Factor(f"measure {at}", "slope", one) for at, one in enumerate(measures)),
        Factor("date", "step", found.start_day, range(30, DAYS - 183, 30)),
    ]


def test_a_factor_is_seldom_found_where_vehicles_are_alike_whatever_the_family():
    rng, found = np.random.default_rng(3), 0
    early = make_life(
        "weibull_mixture", early_share=0.15, early_shape=1, early_scale=1e4, shape=3, scale=2e5
    )
    for life in [
        Weibull(3, 2e5),
        Gamma(2, 5e4),
        make_life("lognormal", shape=1, scale=1e5),
        early,
    ] * 15:
        alike = histories(life, np.ones(150), rng)
        found += bool(find_effects(alike, useless(alike, rng), Weibull(2, life.mean())).factors)
    assert found <= 4  # at the promised 5%, one set of seeds in five has more than 4 of 60


def test_the_true_factor_is_found_among_useless_ones_and_small_levels_are_drawn_to_the_fleet():
    rng = np.random.default_rng(4)
    customer, logs = rng.integers(80, size=600), rng.normal(0, 0.25, 80)
    found = histories(Weibull(3, 2e5), np.exp(logs[customer]), rng)
    true = Factor("customer", "levels", customer[found.vehicle])
    effects = find_effects(found, [*useless(found, rng), true], Weibull(2, 2e5))
    assert [one.name for one in effects.factors] == ["customer"]
    estimates = effects.regression.coefficients
    assert np.corrcoef(estimates, logs)[0, 1] > 0.85
    assert 0.7 * logs.std() < estimates.std() < logs.std()
    assert effects.regression.life.parameters()["shape"] == pytest.approx(3, rel=0.15)


def test_a_vehicles_own_record_moves_its_next_life_and_never_the_life_itself():
    rng = np.random.default_rng(5)
    logs = rng.normal(0, 0.4, 400)
    found = histories(Weibull(3.4, 7e4), np.exp(logs), rng)
    effects = find_effects(found, [], Weibull(2, 7e4))
    ratios, running = effects.log_ratios(len(found.vehicle)), ~found.observed.failed
    assert np.corrcoef(ratios[running], logs)[0, 1] > 0.75
    assert not ratios[found.observed.is_tabulated & (found.end_day > 0)].any()


@pytest.mark.parametrize("share", [0.5, 0.8])
def test_the_gaps_of_a_thinned_exponential_are_exponential(share):
    gaps, ages = SeenGaps(Weibull(1, 100), share), np.array([5.0, 80, 400])
    assert gaps.sf(ages) == pytest.approx(np.exp(-ages * share / 100), rel=2e-3)
    assert gaps.logpdf(ages) == pytest.approx(np.log(share / 100) - ages * share / 100, abs=5e-3)
    assert gaps.restricted_mean(np.array([1e4])) == pytest.approx(100 / share, rel=2e-3)


def test_a_life_is_recovered_from_gaps_that_hide_a_third_of_the_replacements():
    rng = np.random.default_rng(6)
    ends = (100 * rng.weibull(3, 3000)).cumsum()
    gaps = np.diff(ends[rng.random(3000) < 2 / 3])
    data = Lifetimes(gaps.clip(max=250), gaps < 250, 0 * gaps, 1 + 0 * gaps, seen_share=2 / 3)
    assert fit(data, "weibull").life.parameters() == pytest.approx(
        {"shape": 3, "scale": 100}, rel=0.05
    )


def test_the_age_of_a_part_that_may_have_been_replaced_elsewhere_agrees_with_simulation():
    rng, life, quiet, turn = np.random.default_rng(7), Weibull(3, 100), 230.0, 60.0
    ends = life.ppf(rng.random((200_000, 8))).cumsum(axis=1)
    inside = ends < quiet
    silent = ~(inside & (rng.random(ends.shape) > np.where(ends < turn, 0.1, 0.7))).any(axis=1)
    true = quiet - (ends * inside).max(axis=1)[silent]
    elsewhere = Elsewhere(*np.array([[0.1], [0.7], [turn]]))
    ages = part_ages(life, np.array([quiet]), np.zeros(1), elsewhere)
    assert ages.expected(lambda age, _: age) == pytest.approx(true.mean(), rel=0.03)
