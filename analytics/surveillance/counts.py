"""Counts of failures against those expected, where counts vary more than Poisson's law allows."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

YEAR = 12
# In months. A longer rise is the part's new level, which the life model follows.
LONGEST_RUN = 6
# A warning of the previous report stands while its p-value is under this looser level. Otherwise
# one near the limit would come and go from month to month.
KEPT_LEVEL = 0.002


@dataclass(frozen=True)
class Excess:
    """A run of months, by their numbers, with too many failures."""

    first: int
    last: int
    observed: int
    expected: float
    p_value: float


def share_tail(
    observed: ArrayLike, total: ArrayLike, share: ArrayLike, dispersion: float = 1
) -> np.ndarray:
    """The chance that so many of `total` failures fall on a group that has `share` of the risk.

    This binomial test, unlike a Poisson tail, allows for a baseline that is itself estimated.
    """
    seen, rest = np.divide(observed, dispersion), np.subtract(total, observed) / dispersion
    return np.where(seen > 0, special.betainc(np.maximum(seen, 1e-9), rest + 1, share), 1.0)


def overdispersion(observed: np.ndarray, expected: np.ndarray) -> float:
    """Pearson's ratio of the variance to the mean, less what chance explains, and at least 1."""
    useful = expected > 0.3
    if (freedom := useful.sum() - 1) < 3:
        return 1.0
    ratio = ((observed - expected)[useful] ** 2 / expected[useful]).sum() / freedom
    return float(max(ratio / (1 + 1.3 * np.sqrt(2 / freedom)), 1))


def at_earlier_rate(counts: np.ndarray, usage: np.ndarray, first: int) -> np.ndarray:
    """The failures that each month's use would bring at the rate of the year before `first`."""
    year = slice(max(first - YEAR, 0), first)
    return np.asarray(usage * counts[year].sum() / max(usage[year].sum(), 1e-9))


def seasonal_rates(counts: np.ndarray, usage: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each month of the year, the failures and those that an even rate would have brought.

    Whole years are counted back from the last month, and each is held against its own mean.
    Index i is for the months whose number leaves i when divided by 12.
    """
    seen, even = np.zeros((2, YEAR))
    for end in range(len(counts), YEAR - 1, -YEAR):
        year = np.arange(end - YEAR, end)
        seen[year % YEAR] += counts[year]
        even[year % YEAR] += usage[year] * counts[year].sum() / max(usage[year].sum(), 1e-9)
    return seen, even


def forecast_count(
    counts: np.ndarray, usage: np.ndarray, months: np.ndarray, coming: np.ndarray
) -> tuple[float, float]:
    """The mean and the variance of the count in `coming` use, in the months with those numbers.

    The last year of `counts` gives the level, and all its years the seasons. The variance allows
    for chance, for the level's own error, and for a drift like that between the last two years.
    """
    recent = slice(-YEAR, None)
    total, level = counts[recent].sum(), counts[recent].sum() / usage[recent].sum()
    seen, even = seasonal_rates(counts, usage)
    # Seasonal factors are drawn towards 1 by the share of their chi-square that chance explains.
    noise = YEAR / max(((seen - even) ** 2 / np.maximum(even, 1e-9)).sum(), YEAR)
    season = 1 + (1 - noise) * (seen - even) / np.maximum(even, 1e-9)
    mean = float(level * season[months % YEAR] @ coming)
    fitted = level * season[np.arange(len(counts)) % YEAR] * usage
    spread = overdispersion(counts[recent], fitted[recent])
    before = slice(-2 * YEAR, -YEAR)
    drift = 0.1  # assumed, where the records have no year to compare with
    if usage[before].sum() > usage[recent].sum() / 3 and total:
        drift = max(abs(counts[before].sum() / usage[before].sum() / level - 1), 0.02)
    of_season = (1 - noise) * mean**2 / max(even[np.unique(months % YEAR)].sum(), 1)
    variance = spread * (mean + mean**2 / max(total, 1) + of_season) + (drift * mean) ** 2
    return mean, float(variance)
