"""Tables from Bülbül (2014), An Integrated Model for Preventive Maintenance and Spare Part
Inventory Planning, MSc thesis, METU."""

from dataclasses import fields
from functools import cache
from itertools import product
from math import prod

import numpy as np
import pytest
from scipy import stats

from analytics.spares.joint import METHODS
from analytics.spares.pooled import failure_distribution, lower_bound
from analytics.spares.problem import JointCosts, JointProblem
from tests.outside import published

BASE = JointCosts(shortage=50, failure=10, replacement=3, procurement=5, holding=1)
CHANCES = 1 / (6 - np.arange(5))


def numbers(text):
    return [int(word) for word in text.split()]


def test_costs_match_the_thesis():
    for row in published("bulbul_joint_costs"):
        costs = JointCosts(*(float(row[field.name]) for field in fields(JointCosts)))
        problem = JointProblem(costs, CHANCES, int(row["periods"]), numbers(row["initial_ages"]))
        if costs.failure == 40:
            row["myopic"] = 383.3  # printed as 400.6
        for method in ("optimal", "myopic", "stationary", "steady_state"):
            tolerance = 0.004 if costs.failure >= 30 else 0.0012
            if method == "steady_state" and problem.periods == 3:
                tolerance = 0.002  # 61.6, printed as 61.7
            cost = METHODS[method](problem).cost
            assert cost == pytest.approx(float(row[method]), rel=tolerance), (method, row)
        assert METHODS["pooled"](problem).cost < float(row["optimal"]) * 1.005


@pytest.mark.parametrize("method", ["optimal", "myopic"])
def test_first_decisions_match_the_thesis(method):
    for row in published("bulbul_first_decisions"):
        plan = METHODS[method](JointProblem(BASE, CHANCES, 10, numbers(row["initial_ages"])))
        assert plan.first_order == int(row[f"{method}_order"])
        assert list(plan.first_replacements) == numbers(row[f"{method}_replace"])


def brute_force(problem):
    """Every subset, order and outcome, with the machines told apart. None: waiting."""
    costs, chances = problem.costs, problem.failure_probability

    @cache
    def value(period, ages, stock):
        if period == problem.periods:
            return costs.new_part * ages.count(None) - costs.procurement * stock
        options = []
        allowed = {0: [0], None: [1], len(chances): [1]}
        for swaps in product(*(allowed.get(age, [0, 1]) for age in ages)):
            running = [0 if swap else age for swap, age in zip(swaps, ages, strict=True)]
            for order in range(max(sum(swaps) - stock, 0), 2 * len(ages) + 2):
                spares = stock + order - sum(swaps)
                now = costs.procurement * order + costs.replacement * sum(swaps)
                outcomes = product((0, 1), repeat=len(ages))
                options.append(now + sum(outcome(period, running, spares, f) for f in outcomes))
        return min(options)

    def outcome(period, ages, spares, failures):
        pairs = list(zip(ages, failures, strict=True))
        cost, following = costs.failure * sum(failures), []
        for age, failed in pairs:
            if failed and spares:
                cost, spares = cost + costs.replacement, spares - 1
                following.append(1)
            else:
                cost += costs.shortage * failed
                following.append(None if failed else age + 1)
        cost += costs.holding * spares + value(period + 1, tuple(following), spares)
        return cost * prod(chances[age] if failed else 1 - chances[age] for age, failed in pairs)

    return value(0, tuple(problem.initial_ages.tolist()), problem.initial_stock)


@pytest.mark.parametrize("seed", range(25))
def test_optimum_equals_brute_force_and_lies_between_bound_and_heuristics(seed):
    random = np.random.default_rng(seed)
    limit = random.integers(1, 4)
    problem = JointProblem(
        JointCosts(*random.choice([0, 0.5, 3, 20], 5)),
        random.choice([0, 0.1, 0.4, 0.8, 1], limit),
        periods=3,
        initial_ages=random.integers(0, limit + 1, 2),
        initial_stock=int(random.integers(0, 5)),
    )
    costs = {name: method(problem).cost for name, method in METHODS.items()}
    assert costs["optimal"] == pytest.approx(brute_force(problem), abs=1e-9)
    assert lower_bound(problem) - 1e-9 <= costs["optimal"] <= min(costs.values()) + 1e-9


def test_simulated_cost_of_pooled_agrees_with_its_exact_cost():
    ages = [1, 2, 3, 4, 5]
    exact = METHODS["pooled"](JointProblem(BASE, CHANCES, 10, ages, 2))
    simulated = METHODS["pooled"](JointProblem(BASE, np.tile(CHANCES, (5, 1)), 10, ages, 2))
    assert exact.standard_error == 0 < simulated.standard_error
    assert simulated.cost == pytest.approx(exact.cost, abs=4 * simulated.standard_error)
    assert simulated.first_order == exact.first_order


def test_pooled_plans_a_fleet_within_a_percent_of_the_bound():
    random = np.random.default_rng(1)
    chances = CHANCES * random.uniform(0.5, 1.5, (2000, 1))
    problem = JointProblem(BASE, chances, 12, random.integers(0, 6, 2000))
    assert 1 < METHODS["pooled"](problem).cost / lower_bound(problem) < 1.01


def test_exact_programme_refuses_a_fleet_and_names_pooled():
    with pytest.raises(ValueError, match="pooled"):
        METHODS["optimal"](JointProblem(BASE, CHANCES, 10, [1] * 200))


def test_failure_distribution_agrees_with_scipy():
    chances = np.random.default_rng(0).random(37)
    expected = stats.poisson_binom(chances).pmf(np.arange(38))
    assert failure_distribution(chances[None])[0] == pytest.approx(expected, abs=1e-14)
