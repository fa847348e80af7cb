import numpy as np
import pytest
from scipy import stats

from analytics.surveillance.attribution import Cells, by_factors, movers
from analytics.surveillance.usual_range import FEWEST_MONTHS, usual_logs, usual_sums
from analytics.usage.monthly_use import monthly_intensity

MONTHS = np.arange(40)
DAYS = np.resize([31.0, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31], len(MONTHS))


def ranges(sums, exposure=DAYS, size=1.0):
    return usual_sums(np.asarray(sums, float), exposure, exposure, size * np.ones(len(MONTHS)))


def outside(sums, **more):
    found = ranges(sums, **more)
    return ((sums < found.low) | (sums > found.high))[FEWEST_MONTHS:]


@pytest.mark.parametrize(
    ("daily", "spread", "yearly_growth"),
    [(0.05, 0, 1), (1, 0, 1), (5, 0.2, 1), (300, 0.1, 1), (10, 0, 1.4), (10, 0, 0.7)],
)
def test_few_ordinary_months_are_outside_however_counts_vary_or_grow(daily, spread, yearly_growth):
    rng = np.random.default_rng(11)
    means = daily * DAYS * yearly_growth ** (MONTHS / 12)
    found = [outside(rng.poisson(means * rng.lognormal(0, spread, 40))) for _ in range(25)]
    assert np.mean(found) < 0.02


def test_the_range_of_a_steady_count_is_near_poissons_and_follows_a_short_month():
    found = ranges(3 * DAYS)
    assert found.centre[37] == pytest.approx(3 * 28, rel=0.01)
    exact = stats.poisson.ppf([0.00135, 0.99865], 3 * 28)
    assert [found.low[37], found.high[37]] == pytest.approx(exact, rel=0.08)


def test_a_sum_of_dear_events_has_the_range_of_their_count():
    count, cost = ranges(2 * DAYS), ranges(2000 * DAYS, size=1000)
    np.testing.assert_allclose(cost.high, 1000 * count.high)


def test_a_short_record_is_not_judged_and_a_missing_month_is_not_counted():
    sums = np.where(MONTHS == 2, np.nan, 3 * DAYS)
    assert np.flatnonzero(np.isfinite(ranges(sums).low))[0] == FEWEST_MONTHS + 1


def test_a_months_range_rests_on_earlier_months_alone():
    sums = np.random.default_rng(1).poisson(5 * DAYS * (1 + 0.5 * (MONTHS % 12 == 6)))
    changed = np.where(MONTHS >= 30, 9 * sums, sums)
    np.testing.assert_array_equal(ranges(sums).high[:31], ranges(changed).high[:31])


def test_one_wild_month_does_not_hide_the_next_and_a_new_level_becomes_usual():
    wild = 10 * DAYS * np.select([MONTHS == 20, MONTHS == 23], [5, 1.5], 1)
    assert (np.flatnonzero(outside(wild)) + FEWEST_MONTHS).tolist() == [20, 23]
    told = np.flatnonzero(outside(10 * DAYS * np.where(MONTHS >= 20, 1.6, 1))) + FEWEST_MONTHS
    assert (told[0], told[-1] <= 23) == (20, True)


def test_a_season_is_usual_in_its_third_year_and_one_odd_year_makes_none():
    august = 10 * DAYS * np.where(MONTHS % 12 == 7, 0.4, 1)
    assert ranges(august).centre[31] < 0.65 * 310
    assert not outside(august)[31 - FEWEST_MONTHS]
    assert ranges(np.where(MONTHS < 12, august, 10 * DAYS)).centre[31] == pytest.approx(
        310, rel=0.1
    )


def test_steady_inflation_is_usual_and_one_jump_is_outside_once():
    steps = np.where(MONTHS == 20, 0.3, 0.03) + np.random.default_rng(2).normal(0, 0.01, 40)
    found = usual_logs(steps, 0.1)
    assert np.flatnonzero((steps > found.high) | (steps < found.low)).tolist() == [20]
    assert found.centre[21] == pytest.approx(0.03, abs=0.01)


def test_the_factors_pieces_add_up_and_follow_the_logarithmic_mean():
    factors = np.array([0.7, 1.0, 1.35])
    pieces, after = by_factors(200, factors), 200 * factors.prod()
    assert pieces.sum() == pytest.approx(after - 200, rel=1e-12)
    assert pieces == pytest.approx((after - 200) / np.log(after / 200) * np.log(factors))
    # Factors that cancel keep their pieces.
    assert by_factors(100, np.array([2, 0.5])) == pytest.approx(100 * np.log([2, 0.5]))


PART, DEALER = (own.ravel() + 1 for own in np.indices((4, 5)))
USUAL = Cells(10.0 * PART, (PART, DEALER))  # 500 in all


def moved(multiples):
    return movers(Cells(USUAL.amount * multiples, USUAL.groups), USUAL, 500, 1)


def test_one_groups_change_is_its_own_and_is_not_counted_again_the_other_way():
    part, dealer = moved(np.where(PART == 2, 3, 1))
    assert (part.group, part.piece, dealer.piece) == (2, pytest.approx(200), pytest.approx(0))
    part, dealer = moved(np.where(DEALER == 4, 0, 1))
    assert (dealer.group, dealer.piece, part.piece) == (4, pytest.approx(-100), pytest.approx(0))


def test_a_change_that_all_share_is_no_groups():
    assert [mover.piece for mover in moved(np.full(20, 1.8))] == pytest.approx([0, 0])


def test_a_groups_p_value_is_the_binomial_tests_for_as_many_groups():
    part, _ = moved(np.where(PART == 2, 1.4, 1))
    exact = stats.binomtest(140, 540, 0.2, alternative="greater").pvalue
    assert part.p_value == pytest.approx(4 * exact, rel=0.03)


def test_a_quiet_month_shows_in_readings_months_apart_even_if_it_is_the_last():
    rng, edges = np.random.default_rng(3), 30.0 * np.arange(13)
    true = np.array([1, 1, 1, 1, 0.6, 1, 1, 1.2, 1, 1, 1, 0.5])
    days = np.sort(rng.uniform(0, 360, (400, 6)))
    use = np.interp(days, edges, np.append(0, 30 * true.cumsum()))
    start, end, gain = days[:, :-1].ravel(), days[:, 1:].ravel(), np.diff(use).ravel()
    gain += rng.normal(0, 0.5 * np.sqrt(end - start))
    gain[::50] = 0  # vehicles that were laid up
    found = monthly_intensity(start, end, gain, edges)
    assert found.value == pytest.approx(true, abs=0.06)
    assert (np.abs(found.value - true) < 3.5 * found.error).all()
