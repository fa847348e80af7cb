"""Speed and quality of the methods for replacement and stock: python -m benchmarks.joint."""

import platform
import time
from itertools import product

import numpy as np

from analytics.spares.exact import optimal
from analytics.spares.joint import METHODS
from analytics.spares.pooled import lower_bound, pooled
from analytics.spares.problem import JointCosts, JointProblem

BASE_COSTS = JointCosts(shortage=50, failure=10, replacement=3, procurement=5, holding=1)
CHANCES = 1 / (6 - np.arange(5))


def time_exact() -> None:
    for machines in (5, 12):
        started = time.perf_counter()
        optimal(JointProblem(BASE_COSTS, CHANCES, 15, np.arange(machines) % 5 + 1))
        print(f"optimal, {machines} machines, 15 periods: {time.perf_counter() - started:.3f} s")


def time_fleet() -> None:
    random = np.random.default_rng(1)
    chances = CHANCES * random.uniform(0.5, 1.5, (2000, 1))
    problem = JointProblem(BASE_COSTS, chances, 15, random.integers(1, 6, 2000))
    started = time.perf_counter()
    plan = pooled(problem)
    print(
        f"pooled, 2,000 unlike machines, 15 periods: {time.perf_counter() - started:.3f} s, "
        f"{plan.cost / lower_bound(problem) - 1:.2%} above the lower bound"
    )


def compare_on_published_cases() -> None:
    """The 324 cases of Bülbül (2014)."""
    costs = []
    for *prices, periods in product(
        (20, 50, 100), (10, 20), (2, 5), (5, 10, 15), (0.2, 0.5, 1), (5, 10, 20)
    ):
        problem = JointProblem(JointCosts(*prices), CHANCES, periods, np.array([2, 3, 4]))
        costs.append({name: method(problem).cost for name, method in METHODS.items()})
    for name in list(METHODS)[1:]:
        gaps = [case[name] / case["optimal"] - 1 for case in costs]
        print(f"{name}, {len(gaps)} cases: mean {np.mean(gaps):.3%}, worst {max(gaps):.3%}")


if __name__ == "__main__":
    print(f"{platform.platform()}, Python {platform.python_version()}")
    time_exact()
    time_fleet()
    compare_on_published_cases()
