"""The normal distribution."""

from dataclasses import dataclass
from math import log

import numpy as np
from scipy import special

from analytics.life.base import Life
from analytics.life.families.standard_forms import LOG_ROOT_2PI, gaussian
from analytics.life.lifetimes import Lifetimes
from analytics.life.weibull_estimate import log_mean, quick_weibull
from analytics.numerics import jets
from analytics.numerics.jets import Jet


@dataclass(frozen=True)
class Normal(Life):
    """A normal life with mean `location` and deviation `scale`. Lives below zero count as zero."""

    location: float
    scale: float

    def _z(self, t: np.ndarray) -> np.ndarray:
        return (t - self.location) / self.scale

    def logpdf(self, t: np.ndarray) -> np.ndarray:
        return -(self._z(t) ** 2) / 2 - np.log(self.scale) - LOG_ROOT_2PI

    def logsf(self, t: np.ndarray) -> np.ndarray:
        return special.log_ndtr(-self._z(t))

    def ppf(self, q: np.ndarray) -> np.ndarray:
        return np.maximum(self.location + self.scale * special.ndtri(q), 0)

    def partial_mean(self, t: np.ndarray) -> np.ndarray:
        def up_to(x: np.ndarray) -> np.ndarray:
            return self.location * special.ndtr(self._z(x)) - self.scale**2 * np.exp(self.logpdf(x))

        return up_to(t) - up_to(np.zeros(1))

    @classmethod
    def start(cls, data: Lifetimes) -> tuple[float, ...]:
        log_shape, log_scale = quick_weibull(data)
        middle = log_mean(log_shape, log_scale)
        return middle, middle - log_shape

    def log_jet(self, t: np.ndarray, density: bool) -> Jet:
        z, shift = (t - self.location) / self.scale, self.location / self.scale
        jet = jets.chain(*gaussian(z, density), (z, -shift, -z, -shift, shift, z))
        if density:
            jet[0] -= log(self.scale)
            jet[2] -= 1
        return jet

    def objection(self) -> str | None:
        return "over 2% of its lives would be negative" if self.location < 2 * self.scale else None
