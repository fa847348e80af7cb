"""Maximum likelihood: one engine for every family."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import exp, log

import numpy as np
from scipy import optimize

from analytics.life.distributions import FAMILIES, THRESHOLD_FAMILIES, Life, Normal, Shifted
from analytics.life.lifetimes import Lifetimes
from analytics.life.likelihood import Likelihood
from analytics.life.newton import NoEstimate, Peak, maximise
from analytics.life.starts import starting_point
from analytics.ranges import Z

_LARGEST_GAMMA_SHAPE = 2e5  # its derivatives take longer the larger it is
_HOPELESS = 1e12


@dataclass(frozen=True)
class Fit:
    family: str
    life: Life
    log_likelihood: float
    failures: float
    log_parameters: np.ndarray
    """Always two: an exponential's first is its shape, 1."""
    covariance: np.ndarray
    """Of the log parameters, with any threshold held fixed."""

    @property
    def threshold(self) -> float:
        return self.life.parameters().get("threshold", 0.0)

    def moved(self, normal: np.ndarray) -> Life:
        """The model that lies these two standard normal deviates from the estimate."""
        variances, axes = np.linalg.eigh(self.covariance)
        a, b = self.log_parameters + axes @ (np.sqrt(np.maximum(variances, 0)) * normal)
        return _build(self.family, (a, b), self.threshold)


Fits = dict[str, Fit | NoEstimate]


def fit_all(data: Lifetimes, *, thresholds: bool = True) -> Fits:
    """Every family: its fit, or why it has none."""
    fits: Fits = {}
    for family in (*FAMILIES, *(THRESHOLD_FAMILIES if thresholds else ())):
        try:
            fits[family] = fit(data, family)
        except NoEstimate as outcome:
            fits[family] = outcome
    return fits


def fit(data: Lifetimes, family: str) -> Fit:
    """Raises NoEstimate."""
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
    """With the threshold given, and perhaps the log parameters to start from."""
    peak = _climb(Likelihood(data), family, threshold, start)
    life = _build(family, peak.point.tolist(), threshold)
    with np.errstate(all="ignore"):
        if not 0 < life.mean() < np.inf:
            raise NoEstimate("its mean life would be infinite")
    if isinstance(life, Normal) and life.location < 2 * life.scale:
        raise NoEstimate("over 2% of its lives would be negative")
    return Fit(family, life, peak.value, data.failures, peak.point, peak.covariance)


def parameter_ranges(data: Lifetimes, found: Fit) -> dict[str, tuple[float, float]]:
    """Wald's on the log scale. A threshold's comes from its profile, and widens the others."""
    margins = np.exp(Z * np.sqrt(np.diag(found.covariance)))
    values = found.life.parameters()
    own = [name for name in values if name != "threshold"]
    ranges = {
        name: (values[name] / margin, values[name] * margin)
        for name, margin in zip(own, margins[-len(own) :].tolist(), strict=True)
    }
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
    """The best log-likelihood at a threshold. Parts of unknown age say little about it."""

    def __init__(self, data: Lifetimes, family: str, start: np.ndarray | None = None) -> None:
        self._likelihood, self._family = Likelihood(replace(data, stretches=None)), family
        self.start = start

    def __call__(self, threshold: float) -> float:
        try:
            peak = _climb(self._likelihood, self._family, threshold, self.start)
        except NoEstimate:
            return -_HOPELESS
        self.start = peak.point
        return peak.value


def _climb(likelihood: Likelihood, family: str, threshold: float, start: np.ndarray | None) -> Peak:
    base = THRESHOLD_FAMILIES.get(family, family)

    def jet_at(a: float, b: float) -> np.ndarray:
        if base == "gamma" and a > log(_LARGEST_GAMMA_SHAPE):
            raise NoEstimate("the lives hardly vary")
        return likelihood.jet(_build(family, (a, b), threshold))

    try:
        with np.errstate(all="ignore"):
            a, b = starting_point(likelihood.data, base) if start is None else start.tolist()
            return maximise(jet_at, (a, b), hold_first=base == "exponential")
    except (ArithmeticError, ValueError) as error:
        raise NoEstimate("the likelihood has no finite maximum") from error


def _build(family: str, point: Sequence[float], threshold: float) -> Life:
    base = THRESHOLD_FAMILIES.get(family, family)
    life = FAMILIES[base](*map(exp, point[1:] if base == "exponential" else point))
    return Shifted(life, threshold) if threshold else life


def _first_failure(data: Lifetimes) -> float:
    return float(data.life[np.flatnonzero(data.failed)].min(initial=np.inf))


def _check_estimable(data: Lifetimes, family: str) -> None:
    if not data.failures:
        raise NoEstimate("there are no failures")
    if family in THRESHOLD_FAMILIES and not data.failed.any():
        raise NoEstimate("no failure of a part of known age shows where a threshold could lie")
    alone = not data.stretches and family != "exponential"
    if alone and _first_failure(data) >= data.life.max():
        raise NoEstimate("every failure is at the longest life, so the spread is unknown")
