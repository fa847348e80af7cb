"""The exponential distribution."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import exp, log
from typing import Self

import numpy as np
from scipy import special

from analytics.life.base import Life
from analytics.life.families.standard_forms import extreme_value, on_log_ages
from analytics.life.lifetimes import Lifetimes
from analytics.numerics.jets import Jet


@dataclass(frozen=True)
class Exponential(Life):
    """R(t) = exp(-t / scale): a part that does not wear, and whose mean life is `scale`."""

    scale: float

    held = (0,)  # it is searched for as a Weibull whose shape stays at 1

    def logpdf(self, t: np.ndarray) -> np.ndarray:
        return self.logsf(t) - np.log(self.scale)

    def logsf(self, t: np.ndarray) -> np.ndarray:
        return -t / self.scale

    def ppf(self, q: np.ndarray) -> np.ndarray:
        return -self.scale * np.log1p(-q)

    def partial_mean(self, t: np.ndarray) -> np.ndarray:
        return self.scale * special.gammainc(2, t / self.scale)

    @classmethod
    def from_point(cls, point: Sequence[float]) -> Self:
        return cls(exp(point[1]))

    def point(self) -> list[float]:
        return [0.0, log(self.scale)]

    @classmethod
    def start(cls, data: Lifetimes) -> tuple[float, ...]:
        return 0.0, log(data.exposure / data.failures)

    def log_jet(self, t: np.ndarray, density: bool) -> Jet:
        return on_log_ages(extreme_value, 1, 1, self.scale, t, density)
