"""The pooled heuristic where an order takes whole periods to arrive, costed by simulation.

A machine that needs a part and finds none waits, and pays the shortage cost in every period until
one comes. Waiting machines are served first, and planned work gets what failures will not need.
"""

from dataclasses import astuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from analytics.spares.problem import JointCosts, JointPlan, JointProblem

# Over all runs: the machines that are simulated, and a cap on machines times periods, for time.
_SIMULATED_MACHINES, _MOST_STEPS = 60_000, 300_000_000


def simulate_with_lead(problem: JointProblem, replace: NDArray[np.bool_], lead: int) -> JointPlan:
    """Follow `replace`, which is by period, row and age, and order up to a newsvendor's level."""
    costs, limit, rows = problem.costs, problem.age_limit, problem.rows
    chances, random = np.atleast_2d(problem.failure_probability), np.random.default_rng(0)
    runs = min(_SIMULATED_MACHINES, _MOST_STEPS // problem.periods) // problem.machines
    runs = max(runs, 2)
    ages = np.tile(problem.initial_ages, (runs, 1))
    stock, coming = np.full(runs, problem.initial_stock), np.zeros((lead + 1, runs), int)
    short, failures, fitted, bought, held = counts = np.zeros((5, runs))
    level = costs.shortage / max(costs.shortage + costs.holding, 1e-300)
    safety = special.ndtri(np.clip(level, 1e-6, 1 - 1e-6))
    for period in range(problem.periods):
        if period + lead < problem.periods:
            use = _use(chances, replace[period : period + lead + 1])
            mean, variance = use[:, rows, ages].sum(axis=2)
            wanted = np.round(mean + safety * np.sqrt(variance)) - stock - coming.sum(axis=0)
            coming[-1] = np.maximum(wanted, 0)
        ordered = coming[-1].copy()
        stock, coming = stock + coming[0], np.vstack([coming[1:], np.zeros(runs, int)])
        forced = _served(ages == limit, stock)
        chosen = replace[period, rows, ages] & (ages < limit)
        kept = np.round(chances[rows, np.where(chosen, 0, ages % limit)].sum(axis=1)) * (lead > 0)
        replaced = forced | _served(chosen, stock - forced.sum(axis=1) - kept)
        if period == 0:
            first_order, first_replacements = int(ordered[0]), tuple(replaced[0].tolist())
        ages, stock = np.where(replaced, 0, ages), stock - replaced.sum(axis=1)
        idle = ages == limit
        failed = ~idle & (random.random(ages.shape) < chances[rows, ages % limit])
        mended = _served(failed, stock)
        waiting, stock = idle | (failed & ~mended), stock - mended.sum(axis=1)
        ages = np.where(waiting, limit, np.where(mended, 1, ages + 1))
        short += waiting.sum(axis=1)
        failures += failed.sum(axis=1)
        fitted += replaced.sum(axis=1) + mended.sum(axis=1)
        bought += ordered
        held += stock
    fitted += waiting.sum(axis=1)
    bought += waiting.sum(axis=1) - stock
    by_kind = counts.T * astuple(costs)
    totals = by_kind.sum(axis=1)
    return JointPlan(
        float(totals.mean()),
        first_order,
        first_replacements,
        float(totals.std(ddof=1) / np.sqrt(runs)),
        dict(zip(JointCosts.__annotations__, by_kind.mean(axis=0).tolist(), strict=True)),
    )


def _served(wanting: NDArray[np.bool_], parts: np.ndarray) -> NDArray[np.bool_]:
    return np.asarray(wanting & (wanting.cumsum(axis=1) <= parts[:, None]))


def _use(chances: np.ndarray, replace: NDArray[np.bool_]) -> np.ndarray:
    """By row and age, the mean and variance of the parts that a machine needs in these periods."""
    mean, variance = np.zeros((2, len(chances), chances.shape[1] + 1))
    for replaced in replace[::-1]:
        jump = 1 + mean[:, 1:2] - mean[:, 1:]
        kept = mean[:, 1:] + chances * jump
        spread = chances * variance[:, 1:2] + (1 - chances) * (variance[:, 1:] + chances * jump**2)
        mean = np.where(replaced, 1 + kept[:, :1], np.pad(kept, ((0, 0), (0, 1))))
        variance = np.where(replaced, spread[:, :1], np.pad(spread, ((0, 0), (0, 1))))
    return np.array([mean, variance])
