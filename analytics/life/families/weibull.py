"""The Weibull distribution."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from analytics.life.base import Life
from analytics.life.families.standard_forms import extreme_value, on_log_ages
from analytics.life.lifetimes import Lifetimes
from analytics.life.weibull_estimate import quick_weibull
from analytics.numerics.jets import Jet


@dataclass(frozen=True)
class Weibull(Life):
    """R(t) = exp(-(t / scale) ** shape). A shape above 1 is wear, and one below 1 early failure."""

    shape: float
    scale: float

    def logpdf(self, t: np.ndarray) -> np.ndarray:
        slope = (self.shape - 1) * np.log(t / self.scale)
        return np.log(self.shape / self.scale) + slope + self.logsf(t)

    def logsf(self, t: np.ndarray) -> np.ndarray:
        with np.errstate(over="ignore"):  # minus infinity is the right answer
            return -((t / self.scale) ** self.shape)

    def ppf(self, q: np.ndarray) -> np.ndarray:
        return self.scale * (-np.log1p(-q)) ** (1 / self.shape)

    def partial_mean(self, t: np.ndarray) -> np.ndarray:
        order = 1 + 1 / self.shape
        return self.scale * special.gamma(order) * special.gammainc(order, -self.logsf(t))

    def mean(self) -> float:
        return float(self.scale * special.gamma(1 + 1 / self.shape))

    @classmethod
    def start(cls, data: Lifetimes) -> tuple[float, ...]:
        return quick_weibull(data)

    def log_jet(self, t: np.ndarray, density: bool) -> Jet:
        return on_log_ages(extreme_value, self.shape, 1, self.scale, t, density)
