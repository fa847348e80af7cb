"""The joint state space. Machines are exchangeable, so a state counts them by age 0..N.

A waiting machine counts as age N: both must get a part at once. Arrays over the space have a row
for each state and a column for each level of stock.
"""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from math import comb

import numpy as np
from numpy.typing import NDArray
from scipy import sparse, special

from analytics.spares.problem import JointPlan, JointProblem

Counts = NDArray[np.int64]
Values = NDArray[np.float64]

# These keep a solution within about 1 GB and a minute.
MAX_TRANSITIONS = 8_000_000
MAX_CELLS = 5_000_000
MAX_WORK = 20_000_000_000


@dataclass(frozen=True)
class Decisions:
    """For each state and stock: the state after replacements, and the spares then held."""

    state: Counts
    spares: Counts


def fits_exactly(problem: JointProblem, passes: int = 1) -> bool:
    """Whether the joint states can be gone through, over the horizon, `passes` times."""
    machines, limit = problem.machines, problem.age_limit
    if problem.failure_probability.ndim > 1:
        return False
    levels = max(machines, problem.initial_stock) + 1
    transitions = comb(machines + 2 * limit - 1, machines)
    cells = comb(machines + limit, machines) * (levels + limit)
    work = passes * problem.periods * (transitions * levels + 20 * cells * limit + 100_000)
    return transitions <= MAX_TRANSITIONS and cells <= MAX_CELLS and work <= MAX_WORK


def _branch(sizes: Counts) -> tuple[Counts, Counts]:
    """Every pair (i, k) with 0 <= k <= sizes[i]."""
    parent = np.repeat(np.arange(len(sizes)), sizes + 1)
    return parent, np.arange(len(parent)) - (np.cumsum(sizes + 1) - sizes - 1)[parent]


class StateSpace:
    """Every joint state of a problem, with the probabilities of going from one to the next.

    Raises ValueError if they are too many to go through `passes` times.
    """

    def __init__(self, problem: JointProblem, passes: int = 1) -> None:
        if not fits_exactly(problem, passes):
            raise ValueError(
                f"this method needs identical machines and few joint states, and cannot take "
                f"{problem.machines} machines with {problem.age_limit} ages over "
                f'{problem.periods} periods: use the method "pooled"'
            )
        self.problem = problem
        self.stock = np.arange(max(problem.machines, problem.initial_stock) + 1)
        # The combinatorial number system: a state's index is a sum over its running totals.
        self._rank_terms = np.array(
            [
                [comb(total + age, age + 1) for total in range(problem.machines + 1)]
                for age in range(problem.age_limit)
            ]
        )
        self.counts = self._all_counts()
        self._transitions = self._outcome_probabilities()
        # An outcome is laid out like a state: survivors by age, then the number of failures.
        failures = self.counts[:, -1:]
        self._waiting = np.maximum(failures - self.stock, 0)
        self._left = np.maximum(self.stock - failures, 0)
        costs = problem.costs
        self._outcome_cost = (
            costs.failure * failures
            + costs.replacement * (failures - self._waiting)
            + costs.shortage * self._waiting
            + costs.holding * self._left
        )
        self._next = np.column_stack([self._aged(waiting) for waiting in self._waiting.T])

    def index(self, counts: Counts) -> Counts:
        """The number of each state, given its counts of machines by age."""
        totals = np.cumsum(counts[..., :-1], axis=-1)
        return self._rank_terms[np.arange(self.problem.age_limit), totals].sum(axis=-1)

    def _all_counts(self) -> Counts:
        counts = np.zeros((1, 0), dtype=np.int64)
        for _ in range(self.problem.age_limit):
            parent, count = _branch(self.problem.machines - counts.sum(axis=1))
            counts = np.column_stack([counts[parent], count])
        counts = np.column_stack([counts, self.problem.machines - counts.sum(axis=1)])
        return counts[np.argsort(self.index(counts))]

    def _outcome_probabilities(self) -> sparse.csr_array:
        """From each state with no part overdue to each outcome: a binomial for every age."""
        state = np.flatnonzero(self.counts[:, -1] == 0)
        survivors, outcome = np.zeros_like(state), np.zeros_like(state)
        probability = np.ones(len(state))
        sizes = np.arange(self.problem.machines + 1)
        ways = special.comb(sizes[:, None], sizes)
        for age, chance in enumerate(self.problem.failure_probability):
            binomial = (
                ways * (1 - chance) ** sizes * chance ** np.maximum(sizes[:, None] - sizes, 0)
            )
            parent, surviving = _branch(self.counts[state, age])
            state, survivors = state[parent], survivors[parent] + surviving
            probability = probability[parent] * binomial[self.counts[state, age], surviving]
            outcome = outcome[parent] + self._rank_terms[age, survivors]
        return sparse.csr_array((probability, (state, outcome)), shape=(len(self.counts),) * 2)

    def _aged(self, waiting: Counts) -> Counts:
        following = np.zeros_like(self.counts)
        following[:, 1:] = self.counts[:, :-1]
        following[:, 1] += self.counts[:, -1] - waiting
        following[:, -1] += waiting
        return self.index(following)

    def expected_cost(self, following: Values | None) -> Values:
        """The cost from just after a decision on, given the next period's values or the end."""
        costs = self.problem.costs
        if following is None:
            later = costs.new_part * self._waiting - costs.procurement * self._left
        else:
            later = following[self._next, self._left]
        return self._transitions @ (self._outcome_cost + later)

    def follow(self, replace: NDArray[np.bool_], spares: Callable[[Counts], Counts]) -> Decisions:
        """Replace the ages marked, then stock up to `spares` of the resulting counts."""
        after = self.counts * ~replace
        after[:, 0] += self.counts @ replace
        unused = self.stock - (after[:, :1] - self.counts[:, :1])
        held = np.maximum(spares(after)[:, None], unused)
        return Decisions(np.broadcast_to(self.index(after)[:, None], held.shape), held)

    def evaluate(self, decide: Callable[[int, Values], Decisions]) -> JointPlan:
        """The expected cost of a rule over the horizon, by backward induction.

        `decide` is given the period and its `expected_cost`, and returns the decisions.
        """
        problem, values = self.problem, None
        by_kind = None
        for period in reversed(range(problem.periods)):
            expected = self.expected_cost(values)
            decisions = decide(period, expected)
            fitted = self.counts[decisions.state, 0] - self.counts[:, :1]
            order = decisions.spares + fitted - self.stock
            values = (
                problem.costs.replacement * fitted
                + problem.costs.procurement * order
                + expected[decisions.state, decisions.spares]
            )
            if problem.itemised:
                by_kind = self._counts_by_kind(by_kind, decisions, fitted, order)
        assert values is not None
        opening = np.bincount(problem.initial_ages, minlength=problem.age_limit + 1)
        start = int(self.index(opening)), problem.initial_stock
        to_replace = opening - self.counts[decisions.state[start]]
        replacements = []
        for age in problem.initial_ages:
            replacements.append(bool(to_replace[age] > 0))
            to_replace[age] -= 1
        kinds = {
            name: price * float(by_kind[at][start])
            for at, (name, price) in enumerate(asdict(problem.costs).items())
            if by_kind
        }
        return JointPlan(float(values[start]), int(order[start]), tuple(replacements), 0.0, kinds)

    def _counts_by_kind(
        self, following: list[Values] | None, decisions: Decisions, fitted: Counts, order: Counts
    ) -> list[Values]:
        """The expected number of each thing that `JointCosts` prices, from this period on."""
        waiting, left = self._waiting, self._left
        failures = self.counts[:, -1:] + 0 * left
        now = (waiting, failures, failures - waiting, 0 * left, left)
        at_end = (0, 0, waiting, waiting - left, 0)
        later = [table[self._next, left] for table in following] if following else at_end
        return [
            decided + (self._transitions @ (own + rest))[decisions.state, decisions.spares]
            for decided, own, rest in zip((0, 0, fitted, order, 0), now, later, strict=True)
        ]
