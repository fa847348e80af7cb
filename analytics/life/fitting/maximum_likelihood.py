"""Maximum likelihood: one engine for every family."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy import optimize

from analytics.life.base import has_a_mean
from analytics.life.distributions import (
    FAMILIES,
    MIXTURES,
    THRESHOLD_FAMILIES,
    Life,
    Shifted,
    family_class,
)
from analytics.life.fitting.likelihood import Likelihood
from analytics.life.lifetimes import Lifetimes
from analytics.numerics.newton import NoEstimate, Peak, maximise
from analytics.numerics.ranges import Z

# Worse than any real log-likelihood, yet finite, so that a search can step back from it.
_HOPELESS = 1e12
# A mixture needs four failures for each of its five parameters.
_FEWEST_MIXED_FAILURES = 20


@dataclass(frozen=True)
class Fit:
    """One family's maximum-likelihood estimate, with what is needed to say how sure it is."""

    family: str
    life: Life
    log_likelihood: float
    failures: float
    log_parameters: np.ndarray
    """The estimate in the coordinates of `Life.from_point`. An exponential's first is always 0."""
    covariance: np.ndarray
    """The covariance of `log_parameters`, with any threshold held fixed."""

    @property
    def threshold(self) -> float:
        """The age before which no part fails; 0 for a family without a threshold."""
        return self.life.parameters().get("threshold", 0.0)

    def moved(self, normal: np.ndarray) -> Life:
        """The life that lies this many standard deviations from the estimate, along each axis."""
        deviations, axes = self._principal_axes
        point = self.log_parameters + axes @ (deviations * normal)
        return _build(self.family, point.tolist(), self.threshold)

    @cached_property
    def _principal_axes(self) -> tuple[np.ndarray, np.ndarray]:
        variances, axes = np.linalg.eigh(self.covariance)
        return np.sqrt(np.maximum(variances, 0)), axes


Fits = dict[str, Fit | NoEstimate]


def fit_all(data: Lifetimes, *, thresholds: bool = True, mixtures: bool = True) -> Fits:
    """Fit every registered family. Each name maps to its fit, or to the reason why it has none."""
    tried = *FAMILIES, *(THRESHOLD_FAMILIES if thresholds else ()), *(MIXTURES if mixtures else ())
    return {family: fit_or_reason(data, family) for family in tried}


def fit_or_reason(data: Lifetimes, family: str) -> Fit | NoEstimate:
    """One family's fit, or the reason why it has none."""
    try:
        return fit(data, family)
    except NoEstimate as outcome:
        # A new one, since a raised one's traceback would keep every caller's data in memory.
        return NoEstimate(*outcome.args)


def fit(data: Lifetimes, family: str) -> Fit:
    """Fit one family by maximum likelihood. Raises NoEstimate if the data give it no estimate."""
    _check_estimable(data, family)
    if family not in THRESHOLD_FAMILIES:
        return fit_at(data, family, 0.0)
    first = _first_failure(data)
    if family == "exponential2" and not data.inspected.any():
        return fit_at(data, family, first * (1 - 1e-9))
    profile = _ThresholdProfile(data, family)
    nearness = optimize.minimize_scalar(
        lambda near: -profile(first * (1 - 10**-near)), bounds=(0, 3), options={"xatol": 0.05}
    ).x
    threshold = first * (1 - 10**-nearness)
    if profile(0) > profile(threshold):
        raise NoEstimate("its best threshold is zero")
    found = fit_at(data, family, threshold, profile.start)
    if found.life.parameters().get("shape", 2) <= 1:
        raise NoEstimate("the likelihood grows without bound at the first failure")
    return found


def fit_at(data: Lifetimes, family: str, threshold: float, start: np.ndarray | None = None) -> Fit:
    """Fit a family whose threshold is given, from `start` if a nearby estimate is at hand."""
    peak = _climb(Likelihood(data), family, threshold, start)
    life = _build(family, peak.point.tolist(), threshold)
    if not has_a_mean(life):
        raise NoEstimate("its mean life would be infinite")
    if objection := life.objection():
        raise NoEstimate(objection)
    return Fit(family, life, peak.value, data.failures, peak.point, peak.covariance)


def parameter_ranges(data: Lifetimes, found: Fit) -> dict[str, tuple[float, float]]:
    """The 95% range of each parameter, by Wald's method in the coordinates of the search.

    A threshold's range comes from its profile likelihood, and widens those of the others.
    """
    margins, values = Z * np.sqrt(np.diag(found.covariance)), found.life.parameters()
    lows, highs = (
        _build(found.family, (found.log_parameters + side * margins).tolist(), 0).parameters()
        for side in (-1, 1)
    )
    ranges = {name: (lows[name], highs[name]) for name in lows}
    if "threshold" not in values:
        return ranges
    profile = _ThresholdProfile(data, found.family, found.log_parameters)
    level, ends = profile(found.threshold) - Z**2 / 2, []
    for end in (0.0, max(_first_failure(data) * (1 - 1e-6), found.threshold)):
        if profile(end) < level:
            end = optimize.brentq(lambda at: profile(at) - level, end, found.threshold, rtol=1e-4)
        ends.append(end)
        there = _build(found.family, np.asarray(profile.start).tolist(), end).parameters()
        ranges = {
            name: (min(low, there[name]), max(high, there[name]))
            for name, (low, high) in ranges.items()
        }
    return ranges | {"threshold": (ends[0], ends[1])}


class _ThresholdProfile:
    """The profile log-likelihood of the threshold. Parts of unknown age are left out, for speed."""

    def __init__(self, data: Lifetimes, family: str, start: np.ndarray | None = None) -> None:
        self._likelihood = Likelihood(replace(data, stretches=None, sightings=None))
        self._family, self.start = family, start

    def __call__(self, threshold: float) -> float:
        try:
            peak = _climb(self._likelihood, self._family, threshold, self.start)
        except NoEstimate:
            return -_HOPELESS
        self.start = peak.point
        return peak.value


def _climb(likelihood: Likelihood, family: str, threshold: float, start: np.ndarray | None) -> Peak:
    def jet_at(*point: float) -> np.ndarray:
        return likelihood.jet(_build(family, point, threshold))

    kind, peaks = family_class(family), []
    climb = partial(maximise, jet_at, held=kind.held, rough=family in MIXTURES)
    failure = "the likelihood has no finite maximum"
    with np.errstate(all="ignore"):
        for point in _starts(kind, likelihood.data) if start is None else [start.tolist()]:
            try:
                peak = climb(point)
                life = kind.from_point(peak.point.tolist())
                peaks.append(peak if life.in_order() is life else climb(life.in_order().point()))
            except NoEstimate as reason:
                failure = str(reason)
            except (ArithmeticError, ValueError):
                continue
    if not peaks:
        raise NoEstimate(failure)
    sound = [peak for peak in peaks if not kind.from_point(peak.point.tolist()).objection()]
    return max(sound or peaks, key=lambda peak: peak.value)


def _starts(kind: type[Life], data: Lifetimes) -> list[tuple[float, ...]]:
    with suppress(ArithmeticError, ValueError):
        return kind.starts(data)
    return []


def _build(family: str, point: Sequence[float], threshold: float) -> Life:
    life = family_class(family).from_point(point)
    return Shifted(life, threshold) if threshold else life


def _first_failure(data: Lifetimes) -> float:
    return float(data.life[np.flatnonzero(data.failed)].min(initial=np.inf))


def _check_estimable(data: Lifetimes, family: str) -> None:
    if not data.failures:
        raise NoEstimate("there are no failures")
    if family in MIXTURES and data.count @ data.failed < _FEWEST_MIXED_FAILURES:
        raise NoEstimate("there are too few failures to tell two kinds apart")
    if family in THRESHOLD_FAMILIES and not data.failed.any():
        raise NoEstimate("no failure of a part of known age shows where a threshold could lie")
    alone = not data.stretches and family != "exponential"
    if alone and _first_failure(data) >= data.life.max():
        raise NoEstimate("every failure is at the longest life, so the spread is unknown")
