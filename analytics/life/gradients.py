"""Each family's log density and log survival, as jets in the logs of its two parameters."""

from collections.abc import Callable
from math import log, sqrt
from typing import Any

import numpy as np
from scipy import special

from analytics.life import jets
from analytics.life.distributions import (
    LOG_ROOT_2PI,
    Exponential,
    Gamma,
    Life,
    LogLogistic,
    Lognormal,
    Normal,
    Shifted,
    Weibull,
)
from analytics.life.jets import Jet, Term

# A standard distribution: its log density or log survival at z, and two derivatives of that.
Standard = Callable[[np.ndarray, bool], tuple[np.ndarray, Term, Term]]
_LAGUERRE = np.polynomial.laguerre.laggauss(24)


def log_jet(life: Life, t: np.ndarray, *, density: bool) -> Jet:
    """Any threshold is held fixed. A survival may be asked for at age 0."""
    if isinstance(life, Shifted):
        return log_jet(life.base, t - life.threshold, density=density)
    if density or t.min(initial=1) > 0:
        return _JETS[type(life)](life, t, density)
    jet = np.zeros((6, len(t)))
    jet[:, t > 0] = _JETS[type(life)](life, t[t > 0], density)
    return jet


def _extreme_value(z: np.ndarray, density: bool) -> tuple[np.ndarray, Term, Term]:
    minus = -np.exp(z)
    return (z + minus, 1 + minus, minus) if density else (minus, minus, minus)


def _logistic(z: np.ndarray, density: bool) -> tuple[np.ndarray, Term, Term]:
    logsf, failed = -np.logaddexp(0, z), special.expit(z)
    bend = failed * (failed - 1)
    return (z + 2 * logsf, 1 - 2 * failed, 2 * bend) if density else (logsf, -failed, bend)


def _gaussian(z: np.ndarray, density: bool) -> tuple[np.ndarray, Term, Term]:
    logpdf = -z * z / 2 - LOG_ROOT_2PI
    if density:
        return logpdf, -z, -1.0
    logsf = special.log_ndtr(-z)
    hazard = np.exp(logpdf - logsf)
    return logsf, -hazard, hazard * (z - hazard)


def _on_log_ages(
    standard: Standard, shape: float, power: int, scale: float, t: np.ndarray, density: bool
) -> Jet:
    """z = shape ** power * log(t / scale) has the standard distribution."""
    slope, log_t = shape**power, np.log(t)
    z = slope * (log_t - log(scale))
    jet = jets.chain(*standard(z, density), (z, power * z, -slope, z, -power * slope, 0.0))
    if density:
        jet[0] += log(slope) - log_t
        jet[1] += power
    return jet


def _normal(life: Normal, t: np.ndarray, density: bool) -> Jet:
    z, shift = (t - life.location) / life.scale, life.location / life.scale
    jet = jets.chain(*_gaussian(z, density), (z, -shift, -z, -shift, shift, z))
    if density:
        jet[0] -= log(life.scale)
        jet[2] -= 1
    return jet


def _gamma(life: Gamma, t: np.ndarray, density: bool) -> Jet:
    a, x = life.shape, t / life.scale
    log_x, digamma, trigamma = np.log(x), special.digamma(a), special.zeta(2, a)
    log_kernel = a * log_x - x - special.gammaln(a)
    if density:
        by_shape = a * (log_x - digamma)
        second = by_shape - a * a * trigamma, np.full(len(x), -a), -x
        return np.array([log_kernel - np.log(t), by_shape, x - a, *second])
    far, upper = x > a + 4 * sqrt(a) + 4, np.empty((3, len(x)))
    for where, method in ((~far, _upper_by_series), (far, _upper_by_quadrature)):
        if where.any():
            upper[:, where] = method(a, x[where], log_x[where], log_kernel[where])
    logsf, slope, bend = upper
    by_scale = np.exp(log_kernel - logsf)
    mixed = a * by_scale * (log_x - digamma - slope)
    second = a * slope + a * a * bend, mixed, by_scale * (x - a - by_scale)
    return np.array([logsf, a * slope, by_scale, *second])


def _upper_by_series(
    a: float, x: np.ndarray, log_x: np.ndarray, log_kernel: np.ndarray
) -> tuple[np.ndarray, ...]:
    """log Q(a, x) and two derivatives in a, from 1 - Q = sum of x^(a+n) e^-x / Gamma(a+n+1)."""
    top = x.max()
    orders = a + 1 + np.arange(max(top - a, 0) + 9 * sqrt(top) + 12)
    weights = np.cumprod(np.append(1 / a, top / orders[:-1]))
    digamma = special.digamma(orders)
    terms = weights * np.array(
        [np.ones(len(orders)), digamma, digamma**2 - special.zeta(2, orders)]
    )
    sums, share = np.zeros((3, len(x))), x / top
    for term in terms.T[::-1, :, None]:
        sums *= share
        sums += term
    lower, first, second = sums * np.exp(log_kernel)
    slope = (first - log_x * lower) / (1 - lower)
    bend = (log_x * (2 * first - log_x * lower) - second) / (1 - lower) - slope**2
    return np.log1p(-lower), slope, bend


def _upper_by_quadrature(
    a: float, x: np.ndarray, log_x: np.ndarray, log_kernel: np.ndarray
) -> tuple[np.ndarray, ...]:
    """The same far in the tail, from the mean and variance of the log life beyond x."""
    nodes, decay = _LAGUERRE[0][:, None], x - a + 1
    growth = np.log1p(nodes / decay)
    mass = _LAGUERRE[1][:, None] * np.exp((a - 1) * (growth - nodes / decay))
    total = mass.sum(axis=0)
    mean, square = ((mass * growth**power).sum(axis=0) / total for power in (1, 2))
    slope, bend = log_x + mean - special.digamma(a), square - mean**2 - special.zeta(2, a)
    return log_kernel + np.log(total / decay), slope, bend


_JETS: dict[type[Life], Callable[[Any, np.ndarray, bool], Jet]] = {
    Weibull: lambda life, *at: _on_log_ages(_extreme_value, life.shape, 1, life.scale, *at),
    Exponential: lambda life, *at: _on_log_ages(_extreme_value, 1, 1, life.scale, *at),
    LogLogistic: lambda life, *at: _on_log_ages(_logistic, life.shape, 1, life.scale, *at),
    Lognormal: lambda life, *at: _on_log_ages(_gaussian, life.shape, -1, life.scale, *at),
    Normal: _normal,
    Gamma: _gamma,
}
