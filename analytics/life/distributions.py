"""Life distributions. Each defines its density, survival, quantiles and partial mean."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy import special

_TINY = 1e-300
LOG_ROOT_2PI = 0.5 * np.log(2 * np.pi)


class Life(ABC):
    @abstractmethod
    def logpdf(self, t: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def logsf(self, t: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def ppf(self, q: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def partial_mean(self, t: np.ndarray) -> np.ndarray:
        """E[X; 0 < X <= t]."""

    def sf(self, t: np.ndarray) -> np.ndarray:
        return np.exp(self.logsf(t))

    def restricted_mean(self, t: np.ndarray) -> np.ndarray:
        """M(t), the integral of the survival function from 0 to t."""
        return self.partial_mean(t) + t * self.sf(t)

    def mean(self) -> float:
        return float(self.partial_mean(np.array([np.inf]))[0])

    def b10(self) -> float:
        """The age by which one in ten has failed."""
        return float(self.ppf(np.array([0.1]))[0])

    def parameters(self) -> dict[str, float]:
        return {name: float(value) for name, value in vars(self).items()}


@dataclass(frozen=True)
class Weibull(Life):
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


@dataclass(frozen=True)
class Exponential(Life):
    scale: float

    def logpdf(self, t: np.ndarray) -> np.ndarray:
        return self.logsf(t) - np.log(self.scale)

    def logsf(self, t: np.ndarray) -> np.ndarray:
        return -t / self.scale

    def ppf(self, q: np.ndarray) -> np.ndarray:
        return -self.scale * np.log1p(-q)

    def partial_mean(self, t: np.ndarray) -> np.ndarray:
        return self.scale * special.gammainc(2, t / self.scale)


@dataclass(frozen=True)
class Gamma(Life):
    shape: float
    scale: float

    def logpdf(self, t: np.ndarray) -> np.ndarray:
        x = t / self.scale
        return (self.shape - 1) * np.log(x) - x - special.gammaln(self.shape) - np.log(self.scale)

    def logsf(self, t: np.ndarray) -> np.ndarray:
        return np.log(np.maximum(special.gammaincc(self.shape, t / self.scale), _TINY))

    def ppf(self, q: np.ndarray) -> np.ndarray:
        return self.scale * special.gammaincinv(self.shape, q)

    def partial_mean(self, t: np.ndarray) -> np.ndarray:
        return self.shape * self.scale * special.gammainc(self.shape + 1, t / self.scale)


@dataclass(frozen=True)
class Lognormal(Life):
    """`shape` is the standard deviation of the log life, and `scale` the median life."""

    shape: float
    scale: float

    def _z(self, t: np.ndarray) -> np.ndarray:
        return np.log(np.maximum(t / self.scale, _TINY)) / self.shape

    def logpdf(self, t: np.ndarray) -> np.ndarray:
        return -(self._z(t) ** 2) / 2 - np.log(t * self.shape) - LOG_ROOT_2PI

    def logsf(self, t: np.ndarray) -> np.ndarray:
        return special.log_ndtr(-self._z(t))

    def ppf(self, q: np.ndarray) -> np.ndarray:
        return self.scale * np.exp(self.shape * special.ndtri(q))

    def partial_mean(self, t: np.ndarray) -> np.ndarray:
        return self.scale * np.exp(self.shape**2 / 2) * special.ndtr(self._z(t) - self.shape)


@dataclass(frozen=True)
class LogLogistic(Life):
    """Its mean exists only for a shape above 1."""

    shape: float
    scale: float

    def _z(self, t: np.ndarray) -> np.ndarray:
        return self.shape * np.log(np.maximum(t / self.scale, _TINY))

    def logpdf(self, t: np.ndarray) -> np.ndarray:
        return np.log(self.shape / t) + self._z(t) + 2 * self.logsf(t)

    def logsf(self, t: np.ndarray) -> np.ndarray:
        return -np.logaddexp(0, self._z(t))

    def ppf(self, q: np.ndarray) -> np.ndarray:
        return self.scale * (q / (1 - q)) ** (1 / self.shape)

    def partial_mean(self, t: np.ndarray) -> np.ndarray:
        a, b = 1 + 1 / self.shape, 1 - 1 / self.shape
        return self.scale * special.beta(a, b) * special.betainc(a, b, special.expit(self._z(t)))


@dataclass(frozen=True)
class Normal(Life):
    """Lives below zero count as zero."""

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


@dataclass(frozen=True)
class Shifted(Life):
    """A life that cannot end before its threshold."""

    base: Life
    threshold: float

    def logpdf(self, t: np.ndarray) -> np.ndarray:
        return self.base.logpdf(t - self.threshold)

    def logsf(self, t: np.ndarray) -> np.ndarray:
        return self.base.logsf(np.maximum(t - self.threshold, 0))

    def ppf(self, q: np.ndarray) -> np.ndarray:
        return self.threshold + self.base.ppf(q)

    def partial_mean(self, t: np.ndarray) -> np.ndarray:
        past = np.maximum(t - self.threshold, 0)
        return self.base.partial_mean(past) + self.threshold * (1 - self.base.sf(past))

    def parameters(self) -> dict[str, float]:
        return {**self.base.parameters(), "threshold": float(self.threshold)}


FAMILIES: dict[str, type[Life]] = {
    "weibull": Weibull,
    "gamma": Gamma,
    "exponential": Exponential,
    "lognormal": Lognormal,
    "loglogistic": LogLogistic,
    "normal": Normal,
}
# Named, as is usual, for their number of parameters.
THRESHOLD_FAMILIES = {"weibull3": "weibull", "gamma3": "gamma", "exponential2": "exponential"}


def make_life(family: str, threshold: float = 0, **parameters: float) -> Life:
    kind = FAMILIES.get(THRESHOLD_FAMILIES.get(family, family))
    if kind is None:
        raise ValueError(f"The family '{family}' is unknown; use one of {', '.join(FAMILIES)}.")
    names = list(kind.__annotations__)
    if set(parameters) != set(names) or min(parameters.values()) <= 0 or threshold < 0:
        raise ValueError(f"A {family} life takes {' and '.join(names)}, above zero.")
    life = kind(**parameters)
    return Shifted(life, threshold) if threshold else life
