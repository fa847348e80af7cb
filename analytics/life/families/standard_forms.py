"""The standard distributions behind the location-scale families, with their derivatives."""

from collections.abc import Callable
from math import log

import numpy as np
from scipy import special

from analytics.numerics import jets
from analytics.numerics.jets import Jet, Term

LOG_ROOT_2PI = 0.5 * np.log(2 * np.pi)
# A standard distribution: its log density or log survival at z, and two derivatives of that.
Standard = Callable[[np.ndarray, bool], tuple[np.ndarray, Term, Term]]


def extreme_value(z: np.ndarray, density: bool) -> tuple[np.ndarray, Term, Term]:
    """The smallest extreme value distribution, which the log of a Weibull life has."""
    minus = -np.exp(z)
    return (z + minus, 1 + minus, minus) if density else (minus, minus, minus)


def logistic(z: np.ndarray, density: bool) -> tuple[np.ndarray, Term, Term]:
    """The standard logistic distribution."""
    logsf, failed = -np.logaddexp(0, z), special.expit(z)
    bend = failed * (failed - 1)
    return (z + 2 * logsf, 1 - 2 * failed, 2 * bend) if density else (logsf, -failed, bend)


def gaussian(z: np.ndarray, density: bool) -> tuple[np.ndarray, Term, Term]:
    """The standard normal distribution."""
    logpdf = -z * z / 2 - LOG_ROOT_2PI
    if density:
        return logpdf, -z, -1.0
    logsf = special.log_ndtr(-z)
    hazard = np.exp(logpdf - logsf)
    return logsf, -hazard, hazard * (z - hazard)


def on_log_ages(
    standard: Standard, shape: float, power: int, scale: float, t: np.ndarray, density: bool
) -> Jet:
    """The jet of a life for which z = shape ** power * log(t / scale) is `standard`."""
    slope, log_t = shape**power, np.log(t)
    z = slope * (log_t - log(scale))
    jet = jets.chain(*standard(z, density), (z, power * z, -slope, z, -power * slope, 0.0))
    if density:
        jet[0] += log(slope) - log_t
        jet[1] += power
    return jet
