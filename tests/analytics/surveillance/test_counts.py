import numpy as np
import pytest
from scipy import stats

from analytics.surveillance.cohorts import Calendar, Cohorts, bad_cohorts
from analytics.surveillance.counts import forecast_count, overdispersion, share_tail
from analytics.surveillance.funnel import compare, funnel_limits
from analytics.surveillance.jumps import latest_jump
from analytics.surveillance.vehicles import expected_among_peers, outlier_p_values

MONTHS = np.arange(36)
WINTERS = 1 + 0.7 * np.cos(2 * np.pi * (MONTHS - 35) / 12)


def test_the_tail_is_the_binomial_test_and_tends_to_poissons():
    assert share_tail(12, 60, 0.05) == pytest.approx(stats.binom.sf(11, 60, 0.05))
    assert share_tail(12, 1e7, 1.4e-7) == pytest.approx(stats.poisson.sf(11, 1.4), rel=1e-4)


def test_overdispersion_is_found_and_not_imagined():
    rng, mean = np.random.default_rng(0), np.full(2000, 20.0)
    assert overdispersion(rng.poisson(mean), mean) == pytest.approx(1, abs=0.03)
    assert overdispersion(rng.negative_binomial(10, 1 / 3, 2000), mean) == pytest.approx(
        3, rel=0.12
    )


def test_funnel_limits_are_the_published_ones():
    assert funnel_limits(15) == pytest.approx((0.5597, 1.6493), abs=5e-5)


def _dealers(seed, harder=1.0):
    """Dealer 0 gets the difficult work, and the lines of one visit all go the same way."""
    rng = np.random.default_rng(seed)
    dealer = rng.integers(20, size=3000)
    kind = (rng.random(3000) < np.where(dealer == 0, 0.9, 0.1)) * 1
    event = rng.random(3000) < np.where(kind, 0.4, 0.08) * np.where(dealer == 1, harder, 1)
    return compare(*(np.repeat(one, 4) for one in (dealer, kind, np.arange(3000), event * 1.0)))


def test_neither_chance_nor_a_hard_mix_of_work_accuses_a_dealer():
    accused = [(_dealers(seed).standing == 1).any() for seed in range(100)]
    assert np.mean(accused) <= 0.05


def test_a_careless_dealer_is_found():
    assert np.flatnonzero(_dealers(0, harder=3).standing == 1).tolist() == [1]


def _calendar(seed, rate, usage=1.0):
    usage = np.broadcast_to(usage, 36) * 1.0
    counts = np.random.default_rng(seed).poisson(rate * usage)
    return Calendar(usage, counts, np.zeros(36))


@pytest.mark.parametrize(
    ("rate", "usage"),
    [(40 * WINTERS, 1), (40, 1.08**MONTHS), (0.1 * (MONTHS + 3) ** 2, 1)],
    ids=["seasons", "a growing fleet", "a young fleet that wears"],
)
def test_no_jump_is_seen_in(rate, usage):
    assert [seed for seed in range(200) if latest_jump(_calendar(seed, rate, usage), 1e-4)] == []


def test_a_jump_is_dated_and_ends():
    rate = np.where(MONTHS >= 34, 60, 15)
    jump = latest_jump(_calendar(0, rate), 1e-4)
    assert (jump.first, jump.last) == (34, 35)
    assert jump.expected == pytest.approx(30, rel=0.35)
    assert latest_jump(_calendar(0, np.where(MONTHS == 34, 90, 15)), 1e-4, warned_from=34) is None


def test_the_forecasts_range_holds_the_count_through_the_seasons():
    held = []
    for seed in range(300):
        counts = _calendar(seed, 50 * WINTERS).failures
        mean, variance = forecast_count(counts[:33], np.ones(33), MONTHS[33:], np.ones(3))
        held.append(abs(counts[33:].sum() - mean) <= 1.96 * variance**0.5)
    assert 0.92 <= np.mean(held) < 1


def test_one_vehicle_stands_out_only_if_vehicles_are_otherwise_alike():
    rng, found = np.random.default_rng(0), []
    for spread in (0.01, 3):
        counts = rng.poisson(rng.gamma(1 / spread, spread, 2000))
        counts[0] = 14
        expected = expected_among_peers(counts, np.ones(2000), np.zeros(2000, int))
        found.append(np.flatnonzero(outlier_p_values(counts, expected) < 1e-6).tolist())
    assert found == [[0], []]


def test_a_cohorts_expected_failures_are_the_true_cumulative_hazards():
    rng = np.random.default_rng(0)
    cohort = rng.integers(36, size=40_000)
    bad = (cohort >= 26) & (cohort <= 28)
    life = 30 * rng.weibull(2, len(cohort)) * np.where(bad, 0.4, 1)
    age = np.minimum(life, 36 - cohort - rng.random(len(cohort)))
    failed = np.flatnonzero(life == age)
    month = (cohort + age)[failed].astype(int)
    data = Cohorts(cohort, 0 * age, age, np.ones(len(age)), failed, age[failed], month, failed)
    calendar = Calendar(np.ones(36), np.zeros(36), np.zeros(36))
    (run,) = bad_cohorts(data, calendar, 1e-5, earliest=6)
    assert (run.first, run.last, run.observed) == (26, 28, bad[failed].sum())
    assert run.expected == pytest.approx(((age[bad] / 30) ** 2).sum(), rel=0.12)


@pytest.mark.parametrize(("swing", "warned"), [(0, True), (0.8, False)])
def test_a_cohort_is_no_bad_batch_where_cohorts_have_always_varied_as_much(swing, warned):
    rng, months, each = np.random.default_rng(0), 24, 400
    counts = np.round(20 * (1 + swing * np.resize([-1, 1], months))).astype(int)
    counts[-1] = 50
    failed = np.concatenate([each * at + np.arange(count) for at, count in enumerate(counts)])
    cohort, ones = np.repeat(np.arange(months), each), np.ones(months * each)
    ages = rng.uniform(1, 100, len(failed))
    data = Cohorts(
        cohort,
        0 * ones,
        100 * ones,
        ones,
        failed,
        ages,
        rng.integers(0, months, len(failed)),
        failed,
    )
    quiet = Calendar(
        np.ones(months), np.bincount(data.failed_month).astype(float), np.full(months, 99.0)
    )
    assert bool(bad_cohorts(data, quiet, 1e-4, earliest=months - 1)) == warned
