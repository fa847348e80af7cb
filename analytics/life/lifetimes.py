"""Observed lives, and their Kaplan-Meier estimate."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analytics.numerics.ranges import Z

# Enough failures to fit a shape. With 30, the 95% range of a Weibull's shape is about a third
# either way, and a wearing part's mean life has a standard error of under a tenth.
FAILURES_FOR_A_SHAPE = 30


@dataclass(frozen=True)
class Stretches:
    """The first watched stretch of each part whose age is unknown.

    Its vehicle had run `past` when the records began. The part then lasted a further `length`, at
    whose end it `failed` or did not, and would not be here had it failed within `entry`. A past
    that is not known is infinite.
    """

    past: np.ndarray
    length: np.ndarray
    failed: np.ndarray
    entry: np.ndarray


@dataclass(frozen=True)
class Sightings:
    """Whether the part was ever replaced in each place that may have it.

    The place was watched from `entry` to `length`, counted from when its vehicle had run `past`.
    The lives that go with these are those of the `seen` places alone.
    """

    past: np.ndarray
    length: np.ndarray
    entry: np.ndarray
    seen: np.ndarray
    selected: np.ndarray
    """Whether the vehicle is in the records only because the part was replaced."""
    share: float | None = None
    """The share of the places that have the part; None to estimate it."""


@dataclass(frozen=True)
class Lifetimes:
    """Observed lives, right-censored and left-truncated, with one array element per row.

    In each row, `count` parts were watched from age `entry` to age `life`, at which they `failed`
    or were still working.
    """

    life: np.ndarray
    failed: np.ndarray
    entry: np.ndarray
    count: np.ndarray
    last_working: np.ndarray | None = None
    """The age at the last inspection. If it is below `life`, the failure came between the two."""
    stretches: Stretches | None = None
    """Parts whose age is unknown, which count through the renewal likelihood."""
    sightings: Sightings | None = None
    """Given where not every vehicle has the part, or not every vehicle is in the records."""
    seen_share: float = 1.0
    """The share of the replacements that are recorded. Below 1, a row may span several lives."""

    @cached_property
    def failures(self) -> float:
        """The number of failures, those of parts of unknown age included."""
        unknown_age = self.stretches.failed.sum() if self.stretches else 0
        return float(self.count @ self.failed + unknown_age)

    @property
    def exposure(self) -> float:
        """The total use over which the parts were watched."""
        unknown_age = (self.stretches.length - self.stretches.entry).sum() if self.stretches else 0
        return float(self.count @ (self.life - self.entry) + unknown_age)

    @property
    def inspected(self) -> np.ndarray:
        """A mask of the rows whose failure is known only to within an interval."""
        if self.last_working is None:
            return np.zeros(len(self.life), dtype=bool)
        return self.failed & (self.last_working < self.life)

    def at_risk(self, ages: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """The sum of `weights` over the parts that were being watched at each age."""

        def below(values: np.ndarray) -> np.ndarray:
            order = np.argsort(values)
            return np.append(0, weights[order].cumsum())[np.searchsorted(values[order], ages)]

        return below(self.entry) - below(self.life)

    def failure_counts(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each age at which parts failed, how many did, and how many were at risk."""
        ages, which = np.unique(self.life[self.failed], return_inverse=True)
        deaths = np.bincount(which, self.count[self.failed])
        return ages, deaths, np.maximum(self.at_risk(ages, self.count), deaths)

    def kaplan_meier(self, ages: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Survival at `ages` with Greenwood's 95% band; NaN past the longest life."""
        times, deaths, at_risk = self.failure_counts()
        survival = np.append(1, np.cumprod(1 - deaths / at_risk))
        spread = np.append(0, np.cumsum(deaths / (at_risk * np.maximum(at_risk - deaths, 1))))
        step = np.searchsorted(times, ages, side="right")
        value = np.where(ages <= self.life.max(initial=-1), survival[step], np.nan)
        margin = Z * value * np.sqrt(spread[step])
        return value, (value - margin).clip(0, 1), (value + margin).clip(0, 1)
