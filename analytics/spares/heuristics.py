"""Bülbül's three heuristics, each costed exactly on the joint states."""

import dataclasses
from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog

from analytics.spares.exact import DecisionSearch
from analytics.spares.problem import JointPlan, JointProblem
from analytics.spares.states import Decisions, StateSpace


def _repeat(space: StateSpace, decisions: Decisions, rule: str) -> JointPlan:
    return dataclasses.replace(space.evaluate(lambda *_: decisions), rule=rule)


def ages_in_words(marked: NDArray[np.bool_]) -> str:
    """The ages that are marked, such as "from age 3" or "at ages 1, 2"."""
    ages = np.flatnonzero(marked).tolist()
    if not ages:
        return "at no age"
    if marked[ages[0] :].all():
        return f"from age {ages[0]}"
    return f"at age{'s' * (len(ages) > 1)} {', '.join(map(str, ages))}"


def myopic(problem: JointProblem) -> JointPlan:
    """Decide in every period as if it were the last."""
    space = StateSpace(problem)
    decisions = DecisionSearch(space).best(space.expected_cost(None))
    ever = np.asarray((space.counts[decisions.state[:, 0]] < space.counts).any(axis=0))
    spares = decisions.spares[:, 0]
    rule = (
        f"replace {ages_in_words(ever)}; hold {spares.min()} to {spares.max()} spares, by the ages"
    )
    return _repeat(space, decisions, rule)


def stationary(problem: JointProblem) -> JointPlan:
    """The best fixed pair of an age limit and a stock after replacements."""
    levels, limits = range(problem.machines + 1), range(problem.age_limit, 0, -1)
    space = StateSpace(problem, passes=len(levels) * len(limits))
    ages = np.arange(problem.age_limit + 1)

    def plan(level: int, limit: int) -> JointPlan:
        decisions = space.follow(ages >= limit, lambda c: np.full(len(c), level))
        return _repeat(space, decisions, f"replace from age {limit}; stock up to {level}")

    return min((plan(*pair) for pair in product(levels, limits)), key=lambda found: found.cost)


def steady_state(problem: JointProblem) -> JointPlan:
    """Apply to each machine the rule that is best in the long run for one machine alone."""
    space = StateSpace(problem)
    replace, hold = _long_run_rule(problem)
    running = np.flatnonzero(~replace)[-1] + 1
    rule = f"replace {ages_in_words(replace)}; hold a spare for each part "
    decisions = space.follow(replace, lambda counts: counts @ hold)
    return _repeat(space, decisions, rule + ages_in_words(hold[:running]))


def _long_run_rule(problem: JointProblem) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """By age: whether to replace, and whether to hold a spare for a part that runs at that age.

    The linear programme's variables are the long-run frequencies of (age, stock, replace, hold).
    """
    costs, limit = problem.costs, problem.age_limit
    choices = [
        (age, stock, replace, hold)
        for age, stock, replace, hold in product(range(1, limit + 1), (0, 1), (0, 1), (0, 1))
        if (replace or age < limit) and replace + hold >= stock
    ]
    cost = np.zeros(len(choices))
    balance = np.zeros((limit + 1, 2, len(choices)))
    for column, (age, stock, replace, hold) in enumerate(choices):
        running = 0 if replace else age
        chance = problem.failure_probability[running]
        cost[column] = (
            costs.procurement * (replace + hold - stock)
            + costs.replacement * replace
            + chance * (costs.failure + (costs.replacement if hold else costs.shortage))
            + (1 - chance) * costs.holding * hold
        )
        balance[age, stock, column] += 1
        balance[running + 1, hold, column] -= 1 - chance
        balance[1 if hold else limit, 0, column] -= chance
    equations = np.vstack([balance.reshape(-1, len(choices)), np.ones(len(choices))])
    totals = np.append(np.zeros(len(equations) - 1), 1)
    frequencies = linprog(cost / (cost.max() or 1), A_eq=equations, b_eq=totals).x
    kept, held, bare = np.zeros((3, limit + 1))
    for frequency, (age, _, replace, hold) in zip(frequencies, choices, strict=True):
        kept[age] += frequency * (1 - replace)
        (held if hold else bare)[0 if replace else age] += frequency
    # An age that the long run never reaches lies past the rule's limit: it is replaced.
    replace_at = kept <= 1e-12
    replace_at[0] = False
    return replace_at, held >= bare
