"""Replace each part as if a spare were always at hand; stock for the fleet as a newsvendor.

It needs no joint state, so it serves a whole fleet, each machine with its own probabilities.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from analytics.spares.heuristics import ages_in_words
from analytics.spares.lead_time import simulate_with_lead
from analytics.spares.problem import JointPlan, JointProblem
from analytics.spares.states import Counts, Decisions, StateSpace, Values, fits_exactly

_EXACT_MACHINES = 8  # with more, the joint states are too many and the cost is simulated
_SIMULATED_MACHINES = 9_000  # over all runs: a large fleet averages out its own noise
_MAX_CELLS = 200_000_000  # keeps the table of decisions to about 200 MB


@dataclass(frozen=True)
class _MachineRule:
    """One machine's finite-horizon programme, for each row of failure probabilities."""

    opening_cost: float
    """Summed over the machines, less the worth of the opening stock."""
    replace: NDArray[np.bool_]
    """By period, row and age."""
    shortfall: Values
    """By period and row: what a failure costs more for finding no spare."""


def _machine_rule(problem: JointProblem, *, may_wait: bool = False) -> _MachineRule:
    costs, chances = problem.costs, np.atleast_2d(problem.failure_probability)
    if problem.periods * chances.size > _MAX_CELLS:
        raise ValueError("too many periods, ages and machines at once: use longer periods")
    values = np.zeros((len(chances), problem.age_limit + 1))
    replace = np.ones((problem.periods, *values.shape), dtype=bool)
    shortfall = np.empty((problem.periods, len(chances)))
    owed = np.full(len(chances), costs.new_part)  # by a waiting machine, from the next period on
    for period in reversed(range(problem.periods)):
        served, waiting = costs.new_part + values[:, 1], costs.shortage + owed
        shortfall[period] = waiting - served
        failed = costs.failure + (np.minimum(served, waiting) if may_wait else served)
        keep = chances * failed[:, None] + (1 - chances) * values[:, 1:]
        owed = costs.new_part + keep[:, 0]
        replace[period, :, :-1] = owed[:, None] < keep * (1 - 1e-12)
        values = np.column_stack([np.minimum(keep, owed[:, None]), owed])
    opening = values[problem.rows, problem.initial_ages].sum()
    worth = costs.procurement * problem.initial_stock
    return _MachineRule(float(opening - worth), replace, shortfall)


def lower_bound(problem: JointProblem) -> float:
    """A cost that no plan can beat: every machine alone, with a spare that is free to hold."""
    # With a tiny shortage cost, waiting for a newer part can beat using the spare.
    return _machine_rule(problem, may_wait=True).opening_cost


def replacement_age(problem: JointProblem) -> int:
    """The youngest age at which the first machine's part is replaced in the first period."""
    return 1 + int(_machine_rule(problem).replace[0, 0, 1:].argmax())


def failure_distribution(chances: Values) -> Values:
    """The Poisson-binomial probabilities of 0..n failures, for each row of n chances."""
    rows, machines = chances.shape
    padded = np.zeros((rows, 1 << (machines - 1).bit_length()))
    padded[:, :machines] = chances
    factors = np.stack([1 - padded, padded], axis=2)
    while factors.shape[1] > 1:  # multiply the generating polynomials in pairs
        terms = 2 * factors.shape[2] - 1
        length = fft.next_fast_len(terms, real=True)
        spectra = fft.rfft(factors, length)
        factors = fft.irfft(spectra[:, ::2] * spectra[:, 1::2], length)[..., :terms]
        if terms > 16:  # most of a large group's counts are too unlikely to carry along
            factors = factors[..., : np.flatnonzero(factors.max(axis=(0, 1)) > 1e-15)[-1] + 1]
    likely = np.maximum(factors[:, 0, : machines + 1], 0)
    return np.pad(likely, ((0, 0), (0, machines + 1 - likely.shape[1])))


def _newsvendor(distribution: Values, shortfall: Values, holding: float) -> Counts:
    """The fewest spares at which one more would cost more to hold than it saves."""
    covered = np.cumsum(distribution[:, :-1], axis=1)
    saving = shortfall[:, None] * (1 - covered) - holding * covered
    return (saving > 1e-12 * np.abs(shortfall[:, None])).sum(axis=1)


def pooled(problem: JointProblem, lead_time: int = 0) -> JointPlan:
    """Plan by the pooled heuristic, for any number of machines.

    The cost is exact for a few identical machines; otherwise it is simulated, with a fixed seed.
    An order arrives `lead_time` periods after it is placed.
    """
    rule = _machine_rule(problem)
    if lead_time:
        plan = simulate_with_lead(problem, rule.replace, lead_time)
    elif problem.machines <= _EXACT_MACHINES and fits_exactly(problem):
        plan = _cost_exactly(problem, rule)
    else:
        plan = _cost_by_simulation(problem, rule)
    if problem.itemised and not plan.by_kind:
        rough = simulate_with_lead(problem, rule.replace, 0)
        scale = plan.cost / (rough.cost or 1)
        plan = replace(plan, by_kind={name: cost * scale for name, cost in rough.by_kind.items()})
    cover = f"the use in {lead_time + 1} periods" if lead_time else "the period's failures"
    ages = ages_in_words(rule.replace[0, 0])
    return replace(plan, rule=f"replace {ages} at first; stock for {cover}, as a newsvendor")


def _cost_exactly(problem: JointProblem, rule: _MachineRule) -> JointPlan:
    space = StateSpace(problem)
    # The last entry is a placeholder: no part runs at age N.
    by_age = np.append(problem.failure_probability, 0)
    chances = np.repeat(np.tile(by_age, len(space.counts)), space.counts.ravel())
    distribution = failure_distribution(chances.reshape(-1, problem.machines))

    def decide(period: int, _: Values) -> Decisions:
        spares = _newsvendor(distribution, rule.shortfall[period], problem.costs.holding)
        return space.follow(rule.replace[period, 0], lambda counts: spares[space.index(counts)])

    return space.evaluate(decide)


def _cost_by_simulation(problem: JointProblem, rule: _MachineRule) -> JointPlan:
    """The machines' own programmes give most of the cost exactly.

    Only holding and shortfalls are added, as expectations given the simulated ages, so that a
    few runs are enough.
    """
    random = np.random.default_rng(0)
    runs = int(np.clip(_SIMULATED_MACHINES // problem.machines, 2, 400))
    by_age = np.atleast_2d(problem.failure_probability)
    rows = problem.rows
    ages = np.tile(problem.initial_ages, (runs, 1))
    stock, extra = np.full(runs, problem.initial_stock), np.zeros(runs)
    for period in range(problem.periods):
        replaced = rule.replace[period, rows, ages]
        ages = np.where(replaced, 0, ages)
        chances, shortfalls = by_age[rows, ages], rule.shortfall[period, rows]
        shares = chances + 1e-300  # so that a fleet which cannot fail has a mean too
        shortfall = shares @ shortfalls / shares.sum(axis=1)
        distribution = failure_distribution(chances)
        unused = stock - replaced.sum(axis=1)
        spares = np.maximum(_newsvendor(distribution, shortfall, problem.costs.holding), unused)
        if period == 0:
            first_order, first_replacements = int(spares[0] - unused[0]), replaced[0].tolist()
        surplus = spares[:, None] - np.arange(problem.machines + 1)
        mismatch = np.where(surplus > 0, problem.costs.holding, -shortfall[:, None]) * surplus
        failed = random.random(ages.shape) < chances
        waiting = failed & (np.cumsum(failed, axis=1) > spares[:, None])
        extra += (distribution * mismatch).sum(axis=1)
        extra += (waiting * (shortfalls - shortfall[:, None])).sum(axis=1)
        ages = np.where(waiting, problem.age_limit, np.where(failed, 1, ages + 1))
        stock = np.maximum(spares - failed.sum(axis=1), 0)
    return JointPlan(
        cost=rule.opening_cost + float(extra.mean()),
        first_order=first_order,
        first_replacements=tuple(first_replacements),
        standard_error=float(extra.std(ddof=1) / np.sqrt(runs)),
    )
