"""The lognormal distribution."""

from dataclasses import dataclass
from math import exp

import numpy as np
from scipy import special

from analytics.life.base import TINY, Life
from analytics.life.families.standard_forms import LOG_ROOT_2PI, gaussian, on_log_ages
from analytics.life.lifetimes import Lifetimes
from analytics.life.weibull_estimate import quick_weibull
from analytics.numerics.jets import Jet


@dataclass(frozen=True)
class Lognormal(Life):
    """The log life is normal: `shape` is its standard deviation, and `scale` the median life."""

    shape: float
    scale: float

    handicap = 4.0  # a heavy tail that wins by chance overstates a censored mean life by half

    def _z(self, t: np.ndarray) -> np.ndarray:
        return np.log(np.maximum(t / self.scale, TINY)) / self.shape

    def logpdf(self, t: np.ndarray) -> np.ndarray:
        return -(self._z(t) ** 2) / 2 - np.log(t * self.shape) - LOG_ROOT_2PI

    def logsf(self, t: np.ndarray) -> np.ndarray:
        return special.log_ndtr(-self._z(t))

    def ppf(self, q: np.ndarray) -> np.ndarray:
        return self.scale * np.exp(self.shape * special.ndtri(q))

    def partial_mean(self, t: np.ndarray) -> np.ndarray:
        return self.scale * np.exp(self.shape**2 / 2) * special.ndtr(self._z(t) - self.shape)

    @classmethod
    def start(cls, data: Lifetimes) -> tuple[float, ...]:
        log_shape, log_scale = quick_weibull(data)
        return 0.2 - log_shape, log_scale - 0.4 / exp(log_shape)

    def log_jet(self, t: np.ndarray, density: bool) -> Jet:
        return on_log_ages(gaussian, self.shape, -1, self.scale, t, density)
