"""A fitted life with a constant hazard in the comeback window, where no failure is counted."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analytics.life.distributions import Life

# A model that puts no more than this share of extra failures in the window is used as it is. That
# is about the error of a well-known mean life.
_MOST_HIDDEN = 0.02


@dataclass(frozen=True)
class PastComebacks(Life):
    """`base` from the age `window` on, and before that the part's average failure rate.

    Lives are truncated at the window, so the data say nothing of it. A falling hazard, carried
    back to age 0, would fill it with failures that the fleet's records do not count.
    """

    base: Life
    window: float

    @cached_property
    def _reached(self) -> float:
        """The log of the base's survival at the window's end."""
        return float(self.base.logsf(np.array([self.window]))[0])

    @cached_property
    def rate(self) -> float:
        """The hazard inside the window: one over the mean life of the parts that outlast it."""
        hidden = self.base.partial_mean(np.array([self.window]))[0]
        return float(np.exp(self._reached) / (self.base.mean() - hidden))

    @property
    def lift(self) -> float:
        """The cumulative hazard that is taken out of the window."""
        return -self._reached - self.rate * self.window

    @property
    def has_burst(self) -> bool:
        """Whether the base puts over _MOST_HIDDEN more failures in the window than `rate` does."""
        return -self._reached > _MOST_HIDDEN and _MOST_HIDDEN < self.lift < np.inf

    def logpdf(self, t: np.ndarray) -> np.ndarray:
        later = self.base.logpdf(np.maximum(t, self.window)) + self.lift
        return np.where(t < self.window, np.log(self.rate) - self.rate * t, later)

    def logsf(self, t: np.ndarray) -> np.ndarray:
        return np.where(t < self.window, -self.rate * t, self.base.logsf(t) + self.lift)

    def ppf(self, q: np.ndarray) -> np.ndarray:
        inside = -np.log1p(-q) / self.rate
        later = self.base.ppf(np.minimum(1 - (1 - q) * np.exp(-self.lift), 1 - 1e-16))
        return np.where(inside < self.window, inside, later)

    def partial_mean(self, t: np.ndarray) -> np.ndarray:
        inside = self.rate * np.minimum(t, self.window)
        ends = np.maximum(t, self.window), np.array([self.window])
        later = self.base.partial_mean(ends[0]) - self.base.partial_mean(ends[1])
        return (1 - np.exp(-inside) * (1 + inside)) / self.rate + np.exp(self.lift) * later

    def mean(self) -> float:
        inside = self.partial_mean(np.array([self.window]))[0]
        return float(inside + np.exp(-self.rate * self.window) / self.rate)

    def parameters(self) -> dict[str, float]:
        return self.base.parameters()


def past_comebacks(life: Life, window: float) -> Life:
    """The life without a burst of failures inside the window; itself if it has none."""
    if not window:
        return life
    with np.errstate(all="ignore"):
        kept = PastComebacks(life, window)
        return kept if kept.has_burst else life
