"""What every life distribution offers, and what the fitting engine asks of a family."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from math import exp, log
from typing import ClassVar, Self

import numpy as np

from analytics.life.lifetimes import Lifetimes
from analytics.life.weibull_estimate import quick_weibull
from analytics.numerics import jets
from analytics.numerics.jets import Jet

TINY = 1e-300


class Life(ABC):
    """The distribution of the age at which a part fails, with SciPy's names for its functions.

    A family is a frozen dataclass whose fields are its parameters, with the scale last. It must
    define the four abstract methods. The defaults of the rest let it be fitted as it is; a family
    overrides them for speed, or where a parameter is not simply positive.
    """

    handicap: ClassVar[float] = 0.0
    """Added to the family's BIC, where winning by chance would do harm."""
    held: ClassVar[tuple[int, ...]] = ()
    """The coordinates of the search that stay where they start."""

    @abstractmethod
    def logpdf(self, t: np.ndarray) -> np.ndarray:
        """The log of the density f(t) at each age."""

    @abstractmethod
    def logsf(self, t: np.ndarray) -> np.ndarray:
        """The log of the survival function R(t), which is minus the cumulative hazard."""

    @abstractmethod
    def ppf(self, q: np.ndarray) -> np.ndarray:
        """The age by which each share `q` of the parts has failed."""

    @abstractmethod
    def partial_mean(self, t: np.ndarray) -> np.ndarray:
        """E[X; 0 < X <= t], what the lives that end by age t add to the mean. t may be infinite."""

    def sf(self, t: np.ndarray) -> np.ndarray:
        """R(t), the share of parts that are still working at each age."""
        return np.exp(self.logsf(t))

    def restricted_mean(self, t: np.ndarray) -> np.ndarray:
        """M(t), the integral of R from 0 to t: the mean use of a part replaced at age t at most."""
        return self.partial_mean(t) + t * self.sf(t)

    def mean(self) -> float:
        """The mean life of a part that is run to failure."""
        return float(self.partial_mean(np.array([np.inf]))[0])

    def b10(self) -> float:
        """The age by which one part in ten has failed."""
        return float(self.ppf(np.array([0.1]))[0])

    def parameters(self) -> dict[str, float]:
        """The parameters by name, as `make_life` takes them."""
        return {name: float(value) for name, value in vars(self).items()}

    @classmethod
    def from_point(cls, point: Sequence[float]) -> Self:
        """The life at a point of the search, whose coordinates are the logs of the parameters."""
        return cls(*map(exp, point))

    def point(self) -> list[float]:
        """This life's coordinates in the search: the inverse of `from_point`."""
        return [log(value) for value in vars(self).values()]

    @classmethod
    def start(cls, data: Lifetimes) -> tuple[float, ...]:
        """The point at which the search begins: a Weibull's scale, and 1 for all else."""
        return *[0.0] * (len(cls.__annotations__) - 1), quick_weibull(data)[1]

    @classmethod
    def starts(cls, data: Lifetimes) -> list[tuple[float, ...]]:
        """Every point to search from, for a likelihood that may have several peaks."""
        return [cls.start(data)]

    def log_jet(self, t: np.ndarray, density: bool) -> Jet:
        """`logpdf` or `logsf` at ages above zero, with its derivatives in the coordinates.

        By default they are central differences. Exact ones make a fit several times as fast.
        """

        def at(point: Sequence[float]) -> np.ndarray:
            life = self.from_point(point)
            return life.logpdf(t) if density else life.logsf(t)

        return jets.by_differences(at, self.point())

    def in_order(self) -> "Life":
        """The same life with its parameters in their usual order, where two orders are equal."""
        return self

    def objection(self) -> str | None:
        """Why this life must not be used although it maximises the likelihood, if it must not."""
        return None


def has_a_mean(life: Life) -> bool:
    """Whether the mean life is a finite number above zero, which extreme parameters do not give."""
    with np.errstate(all="ignore"):
        return 0 < life.mean() < np.inf
