"""Which factors move a part's life, and by how much.

Factors enter one at a time. Each candidate is tested on the failures seen and expected under those
already in, as in the log-rank test, so the test holds for any family of lives. The strongest enters
the regression, and in the end each must still be needed beside the others.
"""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from math import log
from typing import Literal

import numpy as np
from scipy import sparse, special

from analytics.life.distributions import Gamma, Life, Lognormal, Weibull
from analytics.life.factors.frailty import VARIANCES, log_frailty, mixing_gain
from analytics.life.factors.regression import Observed, Regression, regress
from analytics.numerics.newton import NoEstimate

# With fewer failures, a factor would have to halve the life to be told from chance.
FEWEST_FAILURES_FOR_A_FACTOR = 30
# A factor's evidence is twice the log of its Bayes factor. It must pass this plus twice the log of
# the number of candidates, which chance does for under 5% of parts on our simulators.
BAR = 3.5
# A factor of last month's report needs only this share of the bar to stay. Otherwise one near the
# bar would come and go, and the replacement limits with it.
_KEPT_SHARE = 0.4
# The best of many dates passes by chance more often than one date. Neighbouring months give almost
# the same test, so all of them are counted as six.
_DATES_TRIED = 6
# A date of change needs this many failures before it and after it. A side with fewer still counts
# if FEWEST_FAILURES_FOR_A_FACTOR were expected on it, since chance cannot explain such a fall.
_FEWEST_ON_A_SIDE = 10
# A factor must spread the log life by this much. Two halves of a fleet then differ by 8%, and
# ignoring that costs under 1% of what replacing early saves.
LEAST_SPREAD = 0.04
# A reader would not take in more factors for one part, and each takes a regression.
_MOST_FACTORS = 5
# The vehicles' own records hint at differences above this evidence, as chance does one time in 20.
_SUGGESTIVE = 2.7
# Vehicles lie side by side on one axis of days, this far apart, so that one search serves them all.
_DAYS_PER_VEHICLE = 1_000_000
OWN_RECORD = "own_record"


@dataclass(frozen=True)
class Factor:
    """One candidate, with a value for each of a part's lives, fitted or not."""

    name: str
    kind: Literal["levels", "slope", "step"]
    values: np.ndarray
    """The level's number, or -1; a number that is 0 where usual or unknown; the day of fitting."""
    cuts: Sequence[float] = ()
    """For a step, the days on which it may lie; once it is in use, the one on which it does."""

    def design(self, values: np.ndarray | None = None) -> sparse.csr_array:
        """The regression's columns for these values, or for the factor's own."""
        values = self.values if values is None else values
        if self.kind != "levels":
            column = values >= self.cuts[0] if self.kind == "step" else values
            return sparse.csr_array(column[:, None].astype(float))
        known, width = np.flatnonzero(values >= 0), int(self.values.max()) + 1
        return sparse.csr_array((np.ones(len(known)), (known, values[known])), (len(values), width))


@dataclass(frozen=True)
class Histories:
    """A part's lives on its vehicles. The arrays cover all of them, and `fitted` picks some."""

    observed: Observed
    fitted: np.ndarray
    """The indices of the lives that are in `observed`."""
    vehicle: np.ndarray
    start_day: np.ndarray
    end_day: np.ndarray


@dataclass(frozen=True)
class Effects:
    """The factors in use, and the regression on them."""

    factors: Sequence[Factor]
    regression: Regression
    vehicles_may_differ: bool = False
    """Whether the vehicles' own records hint at more differences than these factors explain."""

    def block(self, factor: Factor) -> slice:
        """Where the factor's coefficients lie among all."""
        widths = np.cumsum(
            [0, *(factor.design(factor.values[:0]).shape[1] for factor in self.factors)]
        )
        at = [factor.name for factor in self.factors].index(factor.name)
        return slice(int(widths[at]), int(widths[at + 1]))

    def of(self, factor: Factor, values: np.ndarray | None = None) -> np.ndarray:
        """What the factor adds to the log life at these values, or at its own."""
        return np.asarray(factor.design(values) @ self.regression.coefficients[self.block(factor)])

    def log_ratios(self, count: int) -> np.ndarray:
        """What all the factors add to the log of each of the `count` lives."""
        return sum((self.of(factor) for factor in self.factors), np.zeros(count))


def find_effects(
    histories: Histories,
    candidates: Sequence[Factor],
    start: Weibull,
    named: Collection[str] = (),
    kept: Collection[str] = (),
    *,
    own_record: bool = True,
) -> Effects:
    """Choose among the candidates, and the vehicle's own record, and estimate their effects.

    `start` is the life with no factor. The `named` ones enter whatever their evidence, and those
    that were `kept` from last month on less.
    """
    search = _Search(histories, start)
    bar = BAR + 2 * log(len(candidates) + 1)

    def lead(factor: Factor, evidence: float) -> float:
        """By how much the evidence exceeds what this factor needs."""
        needed = -1e9 if factor.name in named else bar * _KEPT_SHARE ** (factor.name in kept)
        return evidence - needed

    left = list(candidates)
    while left and len(search.effects.factors) < _MOST_FACTORS:
        tests = search.test(left)
        best = int(np.argmax([lead(*test) for test in tests]))
        if not lead(*tests[best]) > 0:
            break
        search.refit([*search.effects.factors, tests[best][0]])
        del left[best]
    # A factor that entered early may only have stood in for a later one.
    for factor in search.effects.factors:
        (whole,) = (candidate for candidate in candidates if candidate.name == factor.name)
        others = [other for other in search.effects.factors if other.name != factor.name]
        ((again, evidence),) = search.test([whole], without=factor)
        if not lead(again, evidence) > 0 or not (search.matters(factor) or factor.name in named):
            search.refit(others)
        elif list(again.cuts) != list(factor.cuts):
            search.refit([*others, again])
    record, evidence = search.own_record()
    if own_record and lead(record, evidence) > 0:
        before = search.effects
        search.refit([*before.factors, record])
        if len(search.effects.factors) > len(before.factors) and not search.matters(record):
            search.effects = before
    if search.effects.factors:
        search.choose_family()
    return replace(search.effects, vehicles_may_differ=evidence > _SUGGESTIVE)


class _Search:
    """The model so far, and the tests of what it lacks."""

    def __init__(self, histories: Histories, start: Life) -> None:
        self._histories, self._dispersion = histories, 1.0
        self._failures, self._fitted = histories.observed.failures, histories.fitted
        self.effects = self._plain = Effects((), Regression(start, np.zeros(0), np.eye(2), 0))

    def test(
        self, factors: Sequence[Factor], without: Factor | None = None
    ) -> list[tuple[Factor, float]]:
        """Each factor with its evidence beyond the model's; a step, at its likeliest day."""
        expected = self._expected(without)
        # Where vehicles differ, one vehicle's lives are correlated. The counts are divided by the
        # overdispersion between vehicles, as in a quasi-Poisson model.
        excess = np.bincount(self._histories.vehicle[self._fitted], self._failures - expected)
        dispersion = max(float(excess @ excess / expected.sum()), 1)
        if without is None:
            self._dispersion = dispersion
        counts = self._failures / dispersion, expected / dispersion
        return [_test(factor, factor.values[self._fitted], *counts) for factor in factors]

    def own_record(self) -> tuple[Factor, float]:
        """The vehicle's frailty by the lives that had ended when each part was fitted.

        A life that counted in its own frailty would predict itself, and overstate the evidence.
        """
        histories, expected = self._histories, self._expected()
        lane = histories.vehicle.astype(np.int64) * _DAYS_PER_VEHICLE + _DAYS_PER_VEHICLE // 2
        ends = (lane + histories.end_day)[self._fitted]
        order = np.argsort(ends, kind="stable")
        first = np.searchsorted(ends[order], lane - _DAYS_PER_VEHICLE // 2)
        # A part that is fitted on the last day ends on the day that it starts.
        until = np.minimum(histories.start_day, histories.end_day - 1)
        last = np.searchsorted(ends[order], lane + until, "right")
        sums = [np.append(0, counts[order].cumsum()) for counts in (self._failures, expected)]
        record = [(total[last] - total[first]).clip(0) for total in sums]
        tests = []
        for variance in (0.3, 1, 3):  # for one in between, the fitted slope makes up
            frailty = log_frailty(record[0], record[1], variance)
            if frailty[self._fitted] @ (self._failures - expected) > 0:
                factor = Factor(OWN_RECORD, "slope", frailty)
                tests.append(_test(factor, frailty[self._fitted], self._failures, expected))
        nothing = Factor(OWN_RECORD, "slope", 0 * record[0]), -np.inf
        return max(tests, key=lambda test: test[1], default=nothing)

    def matters(self, factor: Factor) -> bool:
        """Whether the factor spreads the lives enough to change a plan."""
        return bool(self.effects.of(factor)[self._fitted].std() >= LEAST_SPREAD)

    def refit(self, factors: Sequence[Factor]) -> None:
        """Take these factors, unless they give the regression no estimate."""
        if not factors:
            self.effects = self._plain
            return
        before, new = self.effects, Effects(factors, self.effects.regression)
        start = np.zeros(new.block(factors[-1]).stop)
        in_use = {factor.name for factor in before.factors}
        for factor in factors:
            if factor.name in in_use:
                start[new.block(factor)] = before.regression.coefficients[before.block(factor)]
        with suppress(NoEstimate):
            self.effects = self._regressed(new, before.regression.life, start)

    def choose_family(self) -> None:
        """Fit the other families too, since the wrong one biases a factor tied to censoring."""
        weibull = self.effects.regression
        spread = 1.2 / weibull.life.parameters()["shape"]  # about that of a Weibull's log life
        median, mean = float(weibull.life.ppf(np.array([0.5]))[0]), weibull.life.mean()
        for start in Gamma(1.6 / spread**2, mean * spread**2 / 1.6), Lognormal(spread, median):
            with suppress(NoEstimate):
                other = self._regressed(self.effects, start, weibull.coefficients)
                lead = other.regression.log_likelihood - self.effects.regression.log_likelihood
                if lead > 1 + start.handicap / 2:
                    self.effects = other
                    continue
            return  # a lognormal lies further from a Weibull than a gamma does

    def _regressed(self, effects: Effects, life: Life, start: np.ndarray) -> Effects:
        factors = effects.factors
        design = sparse.hstack(
            [factor.design(factor.values[self._fitted]) for factor in factors], "csr"
        )
        shrunk = [(effects.block(factor), factor.kind == "levels") for factor in factors]
        found = regress(self._histories.observed, design, life, start, shrunk, self._dispersion)
        return Effects(factors, found)

    def _expected(self, without: Factor | None = None) -> np.ndarray:
        ratios = self.effects.log_ratios(len(self._histories.vehicle))[self._fitted]
        if without:
            own = self.effects.of(without)[self._fitted]
            ratios -= own - own.mean()
        return self._histories.observed.expected(self.effects.regression.life, -ratios)


def _test(
    factor: Factor, values: np.ndarray, failures: np.ndarray, expected: np.ndarray
) -> tuple[Factor, float]:
    if factor.kind == "levels":
        return factor, _between_levels(values, failures, expected)
    if factor.kind == "slope":
        return factor, _one_parameter(_along_slope(values, failures, expected))
    cuts = np.asarray(factor.cuts)
    side = np.searchsorted(cuts, values, "right")
    seen, due = (
        np.bincount(side, counts, len(cuts) + 1).cumsum() for counts in (failures, expected)
    )
    seen, due = (np.array([running[:-1], running[-1] - running[:-1]]) for running in (seen, due))
    deviances = 2 * special.kl_div(seen, np.maximum(due, 1e-9)).sum(axis=0)
    too_few = (seen < _FEWEST_ON_A_SIDE) & (due < FEWEST_FAILURES_FOR_A_FACTOR)
    deviances[too_few.any(axis=0)] = 0
    if not deviances.any():
        return factor, -np.inf
    evidence = _one_parameter(deviances.max()) - 2 * log(_DATES_TRIED)
    return replace(factor, cuts=[cuts[deviances.argmax()]]), evidence


def _between_levels(levels: np.ndarray, failures: np.ndarray, expected: np.ndarray) -> float:
    """The evidence that the levels' hazards spread as a gamma law, at its likeliest variance."""
    known = levels >= 0
    seen, due = (np.bincount(levels[known], counts[known]) for counts in (failures, expected))
    if np.count_nonzero(due) < 2 or not seen.any():
        return -np.inf
    due *= seen.sum() / due.sum()
    return 2 * max(mixing_gain(seen, due, variance) for variance in VARIANCES)


def _along_slope(values: np.ndarray, failures: np.ndarray, expected: np.ndarray) -> float:
    """The score statistic for a hazard that rises or falls with the values."""
    centred = values - expected @ values / expected.sum()
    information = expected @ centred**2
    return float((failures @ centred) ** 2 / information) if information > 1e-9 else 0.0


def _one_parameter(statistic: float) -> float:
    """A chi-square on one degree of freedom, as evidence under the likeliest normal prior."""
    return statistic - 1 - log(statistic) if statistic > 1 else 0.0
