"""Whether a model fits the lives, and whether the lives are changing."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import erfc, sqrt

import numpy as np
from scipy import special

from analytics.life.distributions import Life
from analytics.life.fitting.maximum_likelihood import Fit, fit_at
from analytics.life.lifetimes import Lifetimes
from analytics.numerics.newton import NoEstimate

# With fewer failures, the test of fit sees only a model that puts half of them at the wrong age.
# The test for a trend sets early lives against late ones, and so needs twice as many.
FEWEST_FAILURES_TO_TEST = 8
# More lives would slow the bootstrap, only to find gaps too small to matter.
MOST_LIVES = 2000
# With 199 resamples the least p-value is 0.005, half of the level at which a fit is called bad.
MOST_RESAMPLES = 199
# Besag and Clifford's rule: stop once this many resamples have fitted worse than the data.
ENOUGH_WORSE = 8
# A mixture is tried above this deviance. With ten bands of age and two parameters, a sound model
# exceeds it about one time in twenty.
_MIXED_DEVIANCE = 16.0


@dataclass(frozen=True)
class Goodness:
    """The outcome of a test of how well a model fits the lives."""

    gap: float
    """The largest difference between failures seen and expected by some age, as a share of all."""
    p_value: float

    @property
    def is_bad(self) -> bool:
        """Whether the misfit is both beyond chance and large enough to matter."""
        return self.p_value <= 0.01 and self.gap > 0.03


@dataclass(frozen=True)
class Trend:
    """Whether parts that were fitted later fail more or less often than earlier ones."""

    yearly_change: float
    """The relative change in the failure rate of a part that is fitted one year later."""
    p_value: float
    is_real: bool
    """Whether the change is both beyond chance and large enough to matter."""


def goodness_of_fit(data: Lifetimes, found: Fit, seed: int = 0) -> Goodness | None:
    """Test a fit by a parametric bootstrap that keeps the truncation and the censoring.

    Each resample is fitted anew, as the data were. Returns None with too few failures of known age,
    with failures known only to within an interval, or where some replacements go unrecorded.
    """
    rng = np.random.default_rng(seed)
    sample = _single_lives(data, rng)
    if sample.failures < FEWEST_FAILURES_TO_TEST or data.inspected.any() or data.seen_share < 1:
        return None

    def gap_after_refit(lives: Lifetimes) -> float:
        return _gap(lives, fit_at(lives, found.family, found.threshold, found.log_parameters).life)

    try:
        model = fit_at(sample, found.family, found.threshold, found.log_parameters).life
    except NoEstimate:
        return None
    seen, censor, reached = _gap(sample, model), _Censoring(sample), model.sf(sample.entry)
    worse = tried = 0
    for _ in range(MOST_RESAMPLES):
        ends = censor.draw(rng)
        lives = model.ppf(np.minimum(1 - reached * rng.random(len(ends)), 1 - 1e-16))
        try:
            again = Lifetimes(np.minimum(lives, ends), lives <= ends, sample.entry, sample.count)
            worse += again.failures > 0 and gap_after_refit(again) >= seen
        except NoEstimate:
            continue
        tried += 1
        if worse == ENOUGH_WORSE:
            return Goodness(seen, worse / tried)
    return Goodness(seen, (worse + 1) / (tried + 1))


def may_be_mixed(data: Lifetimes, life: Life) -> bool:
    """A quick look at whether a mixture could beat this life, by failures seen and expected by age.

    The test is lenient, since all that it saves is the time to fit one.
    """
    if not data.failed.any():
        return False
    shares = [0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.92]
    edges = np.unique([0, *np.quantile(data.life[data.failed], shares), data.life.max()])
    seen = np.diff([data.count @ (data.failed & (data.life <= edge)) for edge in edges])
    hazard = [life.logsf(ends) for ends in (data.entry, data.life, edges)]
    reached = [data.count @ np.clip(at, hazard[1], hazard[0]) for at in hazard[2]]
    expected = np.maximum(-np.diff(reached), 1e-9)
    return bool(2 * special.kl_div(seen, expected).sum() > _MIXED_DEVIANCE)


def life_trend(strata: Iterable[tuple[Lifetimes, np.ndarray]]) -> Trend | None:
    """Test for a trend by Cox's score test on the year in which each part was fitted.

    Each stratum is a set of lives and their years of fitting, and parts are compared only within
    it. Returns None with too few failures.
    """
    score = information = failures = 0.0
    for data, years in strata:
        years = years - years.mean()
        ages, deaths, at_risk = data.failure_counts()
        mean, square = (data.at_risk(ages, data.count * years**n) / at_risk for n in (1, 2))
        score += float((data.count * years) @ data.failed - deaths @ mean)
        information += float(deaths @ (square - mean**2))
        failures += deaths.sum()
    if failures < 2 * FEWEST_FAILURES_TO_TEST or information < 1e-6:
        return None
    slope, p_value = score / information, erfc(abs(score) / sqrt(2 * information))
    early_to_late = slope * 2 * sqrt(information / failures)
    change = float(np.expm1(np.clip(slope, -5, 5)))
    return Trend(change, p_value, p_value < 0.01 and abs(early_to_late) > 0.15)


def _single_lives(data: Lifetimes, rng: np.random.Generator) -> Lifetimes:
    """One row for each part, and no more than MOST_LIVES unless failures would become scarce."""
    counts = np.maximum(data.count.round(), 1).astype(np.int64)
    share = max(MOST_LIVES / max(counts.sum(), 1), 300 / max(counts @ data.failed, 1))
    share = min(share, 25 * MOST_LIVES / max(counts.sum(), 1))
    rows = np.repeat(np.arange(len(counts)), rng.binomial(counts, min(share, 1)))
    return Lifetimes(data.life[rows], data.failed[rows], data.entry[rows], np.ones(len(rows)))


def _gap(data: Lifetimes, life: Life) -> float:
    """The largest difference between the failures seen and expected by any age, as a share of all.

    Unlike a distance from Kaplan-Meier, this is steady where few parts are at risk.
    """
    ages = np.concatenate([data.entry, data.life])
    order = np.argsort(ages)  # the order of equal ages changes neither sum's extremes
    at_risk = np.concatenate([data.count, -data.count])[order].cumsum()
    expected = np.append(0, np.cumsum(at_risk[:-1] * -np.diff(life.logsf(ages[order]))))
    failing = np.concatenate([0 * data.count, data.count * data.failed])[order]
    ahead = failing.cumsum() - expected
    return float(max(ahead.max(), (failing - ahead).max()) / data.failures)


class _Censoring:
    """When each part would have left the records: known if it did, else drawn from the others'."""

    def __init__(self, data: Lifetimes) -> None:
        self._data = data
        reverse = Lifetimes(data.life, ~data.failed, data.entry, data.count)
        ages, leaving, at_risk = reverse.failure_counts()
        self._ages = np.append(ages, np.inf)
        self._hazard = np.cumsum(-np.log(np.maximum(1 - leaving / at_risk, 1e-12)))
        self._passed = np.append(0, self._hazard)[np.searchsorted(ages, data.life)]

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        hazard = self._passed + rng.exponential(size=len(self._passed))
        ends, failed = self._data.life.astype(float), np.flatnonzero(self._data.failed)
        ends[failed] = self._ages[np.searchsorted(self._hazard, hazard[failed])]
        return ends
