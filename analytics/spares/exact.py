"""The dynamic programme over joint states."""

import numpy as np

from analytics.spares.problem import JointPlan, JointProblem
from analytics.spares.states import Decisions, StateSpace, Values

_TIE = 1e-12


class DecisionSearch:
    """Finds the cheapest decision in every state. Ties go to doing less.

    Replacing one part leads to a state with one more new part, so going through the states from
    the most new parts to the fewest covers every subset of machines without listing the subsets.
    """

    def __init__(self, space: StateSpace) -> None:
        self._space = space
        self._moves = []
        counts = space.counts
        for new_parts in reversed(range(space.problem.machines)):
            layer = np.flatnonzero(counts[:, 0] == new_parts)
            for age in range(space.problem.age_limit, 0, -1):
                states = layer[counts[layer, age] > 0]
                after = counts[states]
                after[:, age] -= 1
                after[:, 0] += 1
                self._moves.append((states, space.index(after)))

    def best(self, expected: Values) -> Decisions:
        """The cheapest decisions, given the expected cost from just after each possible one."""
        space, costs = self._space, self._space.problem.costs
        tie = _TIE * np.abs(expected).max()
        cost = expected.copy()
        indices = np.indices(cost.shape, dtype=np.int64)
        state, spares = indices[0], indices[1]
        for level in space.stock[-2::-1]:
            buying = cost[:, level + 1] + costs.procurement
            better = buying < cost[:, level] - tie
            cost[better, level], spares[better, level] = buying[better], spares[better, level + 1]
        cost[space.counts[:, -1] > 0] = np.inf
        left = np.maximum(space.stock - 1, 0)
        fitting = costs.replacement + costs.procurement * (space.stock == 0)
        for states, after in self._moves:
            target = np.ix_(after, left)
            replacing = cost[target] + fitting
            better = replacing < cost[states] - tie
            cost[states] = np.where(better, replacing, cost[states])
            state[states] = np.where(better, state[target], state[states])
            spares[states] = np.where(better, spares[target], spares[states])
        return Decisions(state, spares)


def optimal(problem: JointProblem) -> JointPlan:
    """Solve the problem exactly. Raises ValueError if it has too many joint states."""
    space = StateSpace(problem)
    search = DecisionSearch(space)
    return space.evaluate(lambda _, expected: search.best(expected))
