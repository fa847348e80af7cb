import numpy as np
import polars as pl
import pytest

from analytics.costs.bill import Past, forecast_bill
from analytics.costs.cumulative import CostCurve, Histories, chance_of_costing, mean_cumulative
from tests.outside import public_data


@pytest.mark.parametrize(
    ("name", "ages", "means", "errors"),
    [
        ("valve_seats", [400, 653], [0.65854, 1.54269], [0.13184, 0.31166]),
        ("earth_movers_cost", [4000, 8000], [57.4031, 118.6587], [2.6549, 3.9500]),
    ],
)
def test_against_reda(name, ages, means, errors):
    rows = pl.read_csv(public_data("recurrent") / f"{name}.csv")
    rows = rows.with_columns(pl.col("vehicle").rank("dense").cast(int) - 1)
    ends = rows.group_by("vehicle").agg(pl.max("age")).sort("vehicle")["age"].to_numpy()
    costs = (column.to_numpy() for column in rows.filter(pl.col("value") > 0))
    found = mean_cumulative(Histories(*costs, np.zeros(len(ends)), ends), np.array(ages))
    assert [*found[0], *found[1]] == pytest.approx([*means, *errors], rel=5e-5)


def test_vehicles_that_enter_late_give_the_true_curve_and_an_honest_range():
    """Repairs of 100 on average come at the rate 2t, so that the true sum is 100 t^2."""
    rng, misses = np.random.default_rng(0), []
    for _ in range(150):
        entry = rng.uniform(-1, 2, 150).clip(0)
        end = entry + 1.5
        vehicle = np.repeat(np.arange(150), rng.poisson(end**2 - entry**2))
        age = np.sqrt(rng.uniform(entry[vehicle] ** 2, end[vehicle] ** 2))
        histories = Histories(vehicle, age, rng.exponential(100, len(age)), entry, end)
        (mean,), (error,) = mean_cumulative(histories, np.array([2.5]))
        misses.append((mean - 625) / error)
    assert (np.mean(misses), np.std(misses)) == pytest.approx((0, 1), abs=0.2)
    assert CostCurve.fit(histories, 3).rate(np.array([1.5])) == pytest.approx(300, rel=0.2)


def test_one_dear_repair_is_within_chance_and_many_are_not():
    rng = np.random.default_rng(0)
    orders = rng.lognormal(7, 1.5, 5000)
    totals = np.array([rng.choice(orders, count).sum() for count in rng.poisson(8, 4000)])
    chances = chance_of_costing(totals, np.full(4000, 8 * orders.mean()), orders)
    assert np.mean(chances < 0.01) <= 0.01
    assert (
        chance_of_costing(np.array([4 * orders.max()]), np.array([8 * orders.mean()]), orders)
        < 1e-4
    )


def test_the_bill_keeps_the_season_and_carries_inflation_on():
    season = 1 + 0.3 * np.cos(np.arange(43) * np.pi / 6)
    past = Past(200 * season[:31], np.full(31, 100.0), dispersion=0.001)
    bill = forecast_bill(past, np.full(12, 110.0), np.arange(1, 13), 0.5)
    assert bill.cost == pytest.approx(220 * season[31:] * 1.5 ** (np.arange(1, 13) / 12))
