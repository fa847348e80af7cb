"""The example of Hoseini, Mollaverdi, Hejazi and Rezvan, A Multi-attribute Approach to
Simultaneous Determination of Preventive Replacement Times and Order Quantity of Spare Parts."""

import numpy as np
import pytest

from analytics.life.distributions import make_life
from analytics.spares.goal import Purchasing, assess_intervals, choose_order, inventory_cost
from tests.outside import published

PURCHASING = Purchasing(horizon=12, order_cost=3000, holding_cost=1000, unit_price=8000)
GOALS = {
    "budget": 1e6,
    "cost_rate": 150_000,
    "availability": 1,
    "reliability": 0.7,
    "score": 0.2,
    "inventory_cost": 15_000,
}


def assess(shape=1, scale=0.5):
    life = make_life("weibull", shape=shape, scale=scale)
    return assess_intervals(life, np.arange(1, 11) / 20, 30_000, 50_000, 0.009, 0.022)


def test_each_published_row_evaluates_as_printed():
    intervals = assess()
    for cells in published("hoseini_exponential"):
        row = {name: float(cell) for name, cell in cells.items()}
        at = round(row["interval_months"] * 20) - 1
        assert intervals.cost_rate[at] == pytest.approx(row["cost_per_month"], abs=1)
        assert intervals.availability[at] == pytest.approx(row["availability"], abs=1e-4)
        assert intervals.reliability[at] == pytest.approx(row["reliability"], abs=1e-4)
        assert intervals.score[at] == pytest.approx(row["ahp_score"], abs=2e-4)
        cost = inventory_cost(PURCHASING, 12 / intervals.cycle_length[at], row["order_quantity"])
        assert cost == pytest.approx(row["inventory_cost"], abs=1)


def test_published_answer():
    choice = choose_order(assess(), PURCHASING, GOALS)
    assert (choice.interval, choice.order_quantity) == (0.5, 24)


def test_weibull_example_follows_the_formula_and_not_the_misprint():
    intervals = assess(shape=2, scale=1)
    assert intervals.reliability[-1] == pytest.approx(0.78, abs=0.005)
    assert intervals.cost_rate[-1] == pytest.approx(72_754, abs=1)


def test_a_higher_level_is_never_traded_for_a_lower():
    # exp(-2t) >= 0.7 up to t = 0.178, and the cost rate falls with t.
    choice = choose_order(assess(), PURCHASING, GOALS, [["reliability"], ["cost_rate"]])
    assert choice.interval == 0.15
    assert choice.order_quantity == round((2 * choice.demand * 3000 / 1000) ** 0.5)


def test_a_budget_out_of_reach_is_missed_by_the_least():
    choice = choose_order(assess(), PURCHASING, {**GOALS, "budget": 144_000})
    assert choice.interval == 0.5
    assert choice.deviations["budget"] == pytest.approx(1, abs=0.001)
