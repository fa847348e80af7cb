"""A threshold, which any family can be given."""

from dataclasses import dataclass

import numpy as np

from analytics.life.base import Life


@dataclass(frozen=True)
class Shifted(Life):
    """A life that cannot end before `threshold`, and follows `base` from there on."""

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

    def mean(self) -> float:
        return self.base.mean() + self.threshold

    def parameters(self) -> dict[str, float]:
        return {**self.base.parameters(), "threshold": float(self.threshold)}
