import numpy as np
import polars as pl
import pytest
from scipy import stats

from analytics.planning.purchasing import in_packs
from analytics.planning.slow_parts import SlowDemand, forecast_slow_parts
from tests.outside import public_data


def test_the_car_parts_are_forecast_better_than_by_statsforecast():
    months = pl.read_csv(public_data("carparts") / "carparts.csv", infer_schema=False).drop("month")
    demand = months.cast(pl.Float64).to_numpy()
    demand = demand[:, ~np.isnan(demand).any(axis=0)]
    found = forecast_slow_parts(demand[:39])
    error = np.sqrt(((demand[39:] - found.monthly) ** 2).mean())
    served = (demand[39:42].sum(axis=0) <= found.level(3, 0.95)).mean()
    print(f"RMSE {error:.3f}, served {served:.1%}")
    assert (demand.shape[1], error < 1.10, 0.94 <= served <= 0.97) == (2509, True, True)


@pytest.mark.parametrize("usual", [0.4, 3, 60])
def test_slow_and_busy_parts_get_their_own_mean_and_their_service_level(usual):
    rng = np.random.default_rng(3)
    rates = np.concatenate([rng.gamma(4, usual / 4, 400), rng.gamma(1, 0.3, 400)])
    demand = rng.poisson(rates, (38, len(rates)))
    found = forecast_slow_parts(demand[:36].astype(float))
    assert found.monthly[:400].sum() == pytest.approx(rates[:400].sum(), rel=0.08)
    assert 0.93 < (demand[36:].sum(axis=0) <= found.level(2, 0.95))[:400].mean() < 0.998


def test_a_month_that_no_export_covers_is_no_month_without_demand():
    demand = np.random.default_rng(1).poisson(8, (24, 50)).astype(float)
    covered = np.arange(24) < 20
    found = forecast_slow_parts(demand * covered[:, None], covered * 1.0)
    assert found.monthly.mean() == pytest.approx(8, rel=0.06)


def test_the_level_is_the_negative_binomials_quantile():
    means = np.array([0.05, 0.7, 12])
    excess = 0.5 + 3 / 8 + 0.01 * 3 * means
    expected = stats.nbinom.ppf(0.95, 3 * means / excess, 1 / (1 + excess))
    assert SlowDemand(means, np.full(3, 8.0), 0.5).level(3, 0.95).tolist() == expected.tolist()


def test_packs_are_whole_and_a_cap_is_never_passed():
    assert [in_packs(*one) for one in [(-3, 10), (1, 10), (20, 10), (21, 10, 29), (5, 10, 9)]] == [
        *(0, 10, 20, 20, 0)
    ]
