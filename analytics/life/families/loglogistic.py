"""The log-logistic distribution."""

from dataclasses import dataclass
from math import exp

import numpy as np
from scipy import special

from analytics.life.base import TINY, Life
from analytics.life.families.standard_forms import logistic, on_log_ages
from analytics.life.lifetimes import Lifetimes
from analytics.life.weibull_estimate import quick_weibull
from analytics.numerics.jets import Jet


@dataclass(frozen=True)
class LogLogistic(Life):
    """R(t) = 1 / (1 + (t / scale) ** shape). Its mean exists only for a shape above 1."""

    shape: float
    scale: float

    handicap = 4.0  # a heavy tail that wins by chance overstates a censored mean life by half

    def _z(self, t: np.ndarray) -> np.ndarray:
        return self.shape * np.log(np.maximum(t / self.scale, TINY))

    def logpdf(self, t: np.ndarray) -> np.ndarray:
        return np.log(self.shape / t) + self._z(t) + 2 * self.logsf(t)

    def logsf(self, t: np.ndarray) -> np.ndarray:
        return -np.logaddexp(0, self._z(t))

    def ppf(self, q: np.ndarray) -> np.ndarray:
        return self.scale * (q / (1 - q)) ** (1 / self.shape)

    def partial_mean(self, t: np.ndarray) -> np.ndarray:
        a, b = 1 + 1 / self.shape, 1 - 1 / self.shape
        return self.scale * special.beta(a, b) * special.betainc(a, b, special.expit(self._z(t)))

    @classmethod
    def start(cls, data: Lifetimes) -> tuple[float, ...]:
        log_shape, log_scale = quick_weibull(data)
        return 0.3 + log_shape, log_scale - 0.4 / exp(log_shape)

    def log_jet(self, t: np.ndarray, density: bool) -> Jet:
        return on_log_ages(logistic, self.shape, 1, self.scale, t, density)
