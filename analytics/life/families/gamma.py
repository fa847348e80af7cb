"""The gamma distribution, with the exact derivatives of its incomplete function."""

from dataclasses import dataclass
from math import sqrt

import numpy as np
from scipy import special

from analytics.life.base import TINY, Life
from analytics.life.lifetimes import Lifetimes
from analytics.life.weibull_estimate import log_mean, quick_weibull
from analytics.numerics.jets import Jet
from analytics.numerics.newton import NoEstimate

_LAGUERRE = np.polynomial.laguerre.laggauss(24)
# A series is summed in blocks of this many terms, which changes only its speed.
_TERMS = 8
_LARGEST_SHAPE = 2e5  # the derivatives take longer the larger it is


@dataclass(frozen=True)
class Gamma(Life):
    """The sum of `shape` exponential stages, each with mean `scale`. A shape above 1 is wear."""

    shape: float
    scale: float

    def logpdf(self, t: np.ndarray) -> np.ndarray:
        x = t / self.scale
        return (self.shape - 1) * np.log(x) - x - special.gammaln(self.shape) - np.log(self.scale)

    def logsf(self, t: np.ndarray) -> np.ndarray:
        return np.log(np.maximum(special.gammaincc(self.shape, t / self.scale), TINY))

    def ppf(self, q: np.ndarray) -> np.ndarray:
        return self.scale * special.gammaincinv(self.shape, q)

    def partial_mean(self, t: np.ndarray) -> np.ndarray:
        return self.shape * self.scale * special.gammainc(self.shape + 1, t / self.scale)

    def mean(self) -> float:
        return float(self.shape * self.scale)

    @classmethod
    def start(cls, data: Lifetimes) -> tuple[float, ...]:
        log_shape, log_scale = quick_weibull(data)
        return 1.7 * log_shape, log_mean(log_shape, log_scale) - 1.7 * log_shape

    def log_jet(self, t: np.ndarray, density: bool) -> Jet:
        if self.shape > _LARGEST_SHAPE:
            raise NoEstimate("the lives hardly vary")
        a, x = self.shape, t / self.scale
        log_x, digamma, trigamma = np.log(x), special.digamma(a), special.zeta(2, a)
        log_kernel = a * log_x - x - special.gammaln(a)
        if density:
            by_shape = a * (log_x - digamma)
            second = by_shape - a * a * trigamma, np.full(len(x), -a), -x
            return np.array([log_kernel - np.log(t), by_shape, x - a, *second])
        far, upper = x > a + 4 * sqrt(a) + 4, np.empty((3, len(x)))
        for where, method in ((~far, _upper_by_series), (far, _upper_by_quadrature)):
            if where.any():
                at = slice(None) if where.all() else where  # a slice needs no copy
                upper[:, at] = method(a, x[at], log_x[at], log_kernel[at])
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
    terms = np.zeros((3, len(orders) + -len(orders) % _TERMS))
    terms[:, : len(orders)] = (
        weights,
        weights * digamma,
        weights * (digamma**2 - special.zeta(2, orders)),
    )
    # Horner's rule, with _TERMS terms at each step.
    powers, ratio = np.ones((_TERMS + 1, len(x))), x / top
    for row in range(_TERMS):
        np.multiply(powers[row], ratio, out=powers[row + 1])
    sums = np.zeros((3, len(x)))
    for at in range(terms.shape[1] - _TERMS, -1, -_TERMS):
        sums *= powers[-1]
        sums += terms[:, at : at + _TERMS] @ powers[:-1]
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
