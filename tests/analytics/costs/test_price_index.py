import numpy as np
import polars as pl
import pytest

from analytics.costs.price_index import Prices, filled, linked, time_product_dummy, yearly_rate
from tests.outside import public_data


def prices(part, month, price, quantity):
    return Prices(part, month, price * quantity, quantity, np.ones(len(part)), np.zeros(len(part)))


def test_milk_against_indexnumr():
    milk = pl.read_csv(public_data("prices") / "milk.csv")
    numbers = (
        milk[name].rank("dense").to_numpy().astype(int) - 1 for name in ("part_code", "month")
    )
    fit = time_product_dummy(
        prices(*numbers, milk["unit_price"].to_numpy(), milk["quantity"].to_numpy()), 21
    )
    index = np.exp(fit.log_index - fit.log_index[0])
    assert index[[1, 12, 20]] == pytest.approx([1.006220, 0.989598, 1.001680], abs=1e-6)


def test_it_is_the_weighted_regression_and_its_errors_are_honest():
    rng = np.random.default_rng(0)
    part, month = np.nonzero(rng.random((30, 40)) < 0.5)
    true, quantity = 0.02 * np.arange(40), rng.integers(1, 5, len(part)) * 1.0
    price = np.exp(rng.normal(7, 0.5, 30)[part] + true[month] + rng.normal(0, 0.05, len(part)))
    fit = time_product_dummy(prices(part, month, price, quantity), 40)
    root = np.sqrt(price * quantity / np.bincount(month, price * quantity)[month])
    design = np.hstack([np.eye(40)[month], np.eye(30)[part]]) * root[:, None]
    plain = np.linalg.lstsq(design, np.log(price) * root, rcond=None)[0][:40]
    assert fit.log_index - fit.log_index[0] == pytest.approx(plain - plain[0], abs=1e-9)
    assert np.std(
        (fit.log_index - true - np.mean(fit.log_index - true)) / fit.error
    ) == pytest.approx(1, abs=0.3)


def test_a_month_that_shares_no_part_with_the_others_has_no_index():
    part, month = np.array([0, 0, 1, 1, 2]), np.array([0, 1, 0, 1, 2])
    fit = time_product_dummy(prices(part, month, np.array([10, 11, 20, 22, 999.0]), np.ones(5)), 4)
    assert np.isnan(fit.log_index[2:]).all()
    assert np.exp(filled(fit.log_index) - fit.log_index[0]) == pytest.approx(1.1 ** np.arange(4))
    assert yearly_rate(fit.log_index) == pytest.approx(1.1**12 - 1)


def test_published_months_stand_unless_their_prices_were_mended():
    published = np.array([0, 0.02, 0.04, np.nan])
    assert linked(np.array([5, 5.03, 5.03, 5.06]), published, 0.05) == pytest.approx(
        [0, 0.02, 0.04, 0.06]
    )
    assert linked(np.array([5, 5.3, 5.04, 5.06]), published, 0.05) == pytest.approx(
        [0, 0.3, 0.04, 0.06]
    )


@pytest.mark.parametrize("months", [13, 36])
@pytest.mark.parametrize("jump", [{-1: 1.35}, {-6: 1.35}, {-5: 1.16, -4: 1.16}, {-3: 0.7}])
def test_one_jump_is_a_new_level_and_not_a_rate(months, jump):
    changes = np.full(months, np.log(1.57) / 12)
    changes[list(jump)] += np.log(list(jump.values()))
    noise = np.random.default_rng(0).normal(0, 0.003, months)
    assert yearly_rate(changes.cumsum() + noise) == pytest.approx(0.57, abs=0.03)


@pytest.mark.parametrize("every", [6, 12])
def test_a_price_list_that_rises_again_and_again_is_a_rate(every):
    log_index = np.log(1.3) * ((np.arange(36) + 3) // every)
    line = np.polyfit(np.arange(13), log_index[-13:], 1)[0]
    assert yearly_rate(log_index) == pytest.approx(np.expm1(12 * line))
    assert yearly_rate(log_index) > 0.25
