"""Observed lives, and their Kaplan-Meier estimate."""

from dataclasses import dataclass

import numpy as np

from analytics.life.distributions import Life


@dataclass(frozen=True)
class Lifetimes:
    """`count` parts were watched from age `entry` to age `life`, when they `failed` or did not."""

    life: np.ndarray
    failed: np.ndarray
    entry: np.ndarray
    count: np.ndarray

    @property
    def failures(self) -> float:
        return float(self.count[self.failed].sum())

    def log_likelihood(self, life: Life) -> float:
        failed, late = self.failed, self.entry > 0
        return float(
            self.count[failed] @ life.logpdf(self.life[failed])
            + self.count[~failed] @ life.logsf(self.life[~failed])
            - self.count[late] @ life.logsf(self.entry[late])
        )

    def kaplan_meier(self, ages: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Survival at `ages` with Greenwood's 95% band; NaN past the longest life."""
        times, which = np.unique(self.life[self.failed], return_inverse=True)
        deaths = np.bincount(which, self.count[self.failed])
        at_risk = self._below(self.entry, times) - self._below(self.life, times)
        survival = np.append(1, np.cumprod(1 - deaths / at_risk))
        spread = np.append(0, np.cumsum(deaths / (at_risk * np.maximum(at_risk - deaths, 1))))
        step = np.searchsorted(times, ages, side="right")
        value = np.where(ages <= self.life.max(), survival[step], np.nan)
        margin = 1.96 * value * np.sqrt(spread[step])
        return value, (value - margin).clip(0, 1), (value + margin).clip(0, 1)

    def _below(self, values: np.ndarray, limits: np.ndarray) -> np.ndarray:
        order = np.argsort(values)
        return np.append(0, self.count[order].cumsum())[np.searchsorted(values[order], limits)]
