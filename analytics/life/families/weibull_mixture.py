"""A mixture of two Weibull lives: some parts fail early, and the rest wear out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import exp, log
from typing import Self

import numpy as np
from scipy import special

from analytics.life.base import TINY, Life
from analytics.life.families.weibull import Weibull
from analytics.life.lifetimes import Lifetimes
from analytics.life.weibull_estimate import quick_weibull
from analytics.numerics import jets
from analytics.numerics.jets import Jet

# A component with a larger shape is a spike on a few equal lives, with no bound on the likelihood.
_STEEPEST = 20.0
# One with a smaller shape has a mean over nine times its scale, nearly all from ages never seen.
_FLATTEST = 0.3


@dataclass(frozen=True)
class WeibullMixture(Life):
    """R(t) = p R_early(t) + (1 - p) R_late(t), where p is `early_share` and each R is a Weibull's.

    The search runs in the logit of the share and the logs of the rest.
    """

    early_share: float
    early_shape: float
    early_scale: float
    shape: float
    scale: float

    handicap = 2.0  # one of the many ways to split the lives in two fits well by chance

    def __post_init__(self) -> None:
        if self.early_share > 1:
            raise ValueError("early_share is a share of the parts, and cannot be above 1.")

    @property
    def early(self) -> Weibull:
        """The life of the parts that fail early."""
        return Weibull(self.early_shape, self.early_scale)

    @property
    def late(self) -> Weibull:
        """The life of the rest."""
        return Weibull(self.shape, self.scale)

    def logpdf(self, t: np.ndarray) -> np.ndarray:
        return self._mixed(self.early.logpdf(t), self.late.logpdf(t))

    def logsf(self, t: np.ndarray) -> np.ndarray:
        return np.minimum(self._mixed(self.early.logsf(t), self.late.logsf(t)), 0)

    def ppf(self, q: np.ndarray) -> np.ndarray:
        # It lies between the components' quantiles. That span of log ages is narrowed to a part in
        # 2 ** 32: by halves for many quantiles, and by 256ths for a few, which takes fewer calls.
        ends = np.log(np.maximum([self.early.ppf(q), self.late.ppf(q)], TINY))
        low, span, wanted = ends.min(axis=0), np.ptp(ends, axis=0), np.log1p(-q)
        bits = 8 if low.size < 8 else 1
        for _ in range(32 // bits):
            span = span / 2**bits
            trials = low + np.multiply.outer(np.arange(1, 2**bits), span)
            low = low + span * (self.logsf(np.exp(trials)) > wanted).sum(axis=0)
        return np.asarray(np.exp(low + span / 2))

    def partial_mean(self, t: np.ndarray) -> np.ndarray:
        share = self.early_share
        return share * self.early.partial_mean(t) + (1 - share) * self.late.partial_mean(t)

    def mean(self) -> float:
        return self.early_share * self.early.mean() + (1 - self.early_share) * self.late.mean()

    @classmethod
    def from_point(cls, point: Sequence[float]) -> Self:
        return cls(float(special.expit(point[0])), *map(exp, point[1:]))

    def point(self) -> list[float]:
        return [float(special.logit(self.early_share)), *self.early.point(), *self.late.point()]

    @classmethod
    def starts(cls, data: Lifetimes) -> list[tuple[float, ...]]:
        """The failures up to each of two ages are taken as the early ones."""
        ages = data.life[data.failed]
        points: list[tuple[float, ...]] = []
        for split in np.quantile(ages, [0.15, 0.45]) if len(ages) else ():
            early = data.failed & (data.life <= split)
            share = np.clip(data.count @ early / data.count.sum(), 0.02, 0.6)
            entry = np.clip(split, data.entry, data.life)
            rest = replace(data, failed=data.failed & ~early, entry=entry)
            if rest.failed.any():
                late = quick_weibull(rest)
                points.append((float(special.logit(share)), 0.2, log(0.8 * split), *late))
        return points

    def log_jet(self, t: np.ndarray, density: bool) -> Jet:
        share, spread = self.early_share, self.early_share * (1 - self.early_share)
        early, late = (
            jets.embed(life.log_jet(t, density), places, 5)
            + jets.embed(np.array([[log(max(weight, TINY))], [slope], [-spread]]), (0,), 5)
            for life, places, weight, slope in (
                (self.early, (1, 2), share, 1 - share),
                (self.late, (3, 4), 1 - share, -share),
            )
        )
        return jets.log_add_exp(early, late)

    def objection(self) -> str | None:
        shapes = self.early_shape, self.shape
        if max(shapes) > _STEEPEST or min(shapes) < _FLATTEST:
            return "one of its two lives is a spike, or has no end"
        return None

    def in_order(self) -> "WeibullMixture":
        """The same mixture, with the shorter median life as the early one."""
        half = np.array([0.5])
        if self.early.ppf(half) <= self.late.ppf(half):
            return self
        return WeibullMixture(
            1 - self.early_share, self.shape, self.scale, self.early_shape, self.early_scale
        )

    def _mixed(self, early: np.ndarray, late: np.ndarray) -> np.ndarray:
        weights = np.log(np.maximum([self.early_share, 1 - self.early_share], TINY))
        return np.logaddexp(weights[0] + early, weights[1] + late)
