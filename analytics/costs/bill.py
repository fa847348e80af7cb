"""The coming year's bill by month, from the cost curves and how far they missed in past months."""

from dataclasses import dataclass

import numpy as np

from analytics.numerics.ranges import Z

# The relative error that remains however many orders there are: that of the curves, and of vehicles
# joining or leaving. On our simulators, bills miss by about this much beyond chance.
_MODEL_ERROR = 0.03
# The standard error of next year's inflation: a quarter of last year's rate, and at least 1%.
_RATE_ERROR, _LEAST_RATE_ERROR = 0.25, 0.01


@dataclass(frozen=True)
class Past:
    """The months so far, up to the last whole one, in today's money. One not watched is NaN."""

    seen: np.ndarray
    expected: np.ndarray
    """By the cost curves."""
    dispersion: float
    """The variance of a sum of orders, over its mean: the orders' mean square over their mean."""


@dataclass(frozen=True)
class Bill:
    cost: np.ndarray
    margin: np.ndarray
    """The logarithm of the factor between each month's cost and the ends of its 95% range."""
    total_margin: float


def forecast_bill(past: Past, expected: np.ndarray, ahead: np.ndarray, inflation: float) -> Bill:
    """Forecast the months that lie `ahead` of the last one, whose cost by the curves is `expected`.

    The curves give the shape, and the last twelve watched months the level.
    """
    ratio = past.seen / np.where(past.expected > 0, past.expected, np.nan)
    known = np.flatnonzero(np.isfinite(ratio))
    recent, season = known[-12:], _season(ratio)
    level = past.seen[recent].sum() / (past.expected[recent] @ season[recent % 12])
    real = level * expected * season[(len(ratio) - 1 + ahead) % 12]

    fitted = level * past.expected[recent] * season[recent % 12]
    scatter = ((past.seen[recent] - fitted) ** 2).sum() / fitted.sum() * len(recent)
    dispersion = max(past.dispersion, scatter / max(len(recent) - 1, 1))
    of_level = dispersion / past.seen[recent].sum()
    common = _MODEL_ERROR**2 + max(of_level, _drift(past, known) - of_level)
    years = ahead / 12
    of_rate = max(_RATE_ERROR * abs(np.log1p(inflation)), _LEAST_RATE_ERROR) * years
    cost = real * (1 + inflation) ** years
    monthly = common + of_rate**2 + dispersion / real.clip(dispersion / 4 + 1e-9)
    total = common + of_rate.mean() ** 2 + dispersion / max(real.sum(), 1e-9)
    return Bill(cost, Z * np.sqrt(monthly), float(Z * np.sqrt(total)))


def _season(ratio: np.ndarray) -> np.ndarray:
    """A factor for each month of the year, drawn towards 1 as far as the years disagree."""
    years = min(len(ratio) // 12, 5)
    table = ratio[len(ratio) - 12 * years :].reshape(years, 12)
    table = table[np.isfinite(table).all(axis=1) & (table.sum(axis=1) > 0)]
    if len(table) < 2:
        return np.ones(12)
    table = table / table.mean(axis=1, keepdims=True)
    noise, spread = table.var(axis=0, ddof=1).mean() / len(table), table.mean(axis=0).var(ddof=1)
    kept = max(1 - noise / spread, 0) if spread else 0
    return np.roll(1 + kept * (table.mean(axis=0) - 1), len(ratio) % 12)


def _drift(past: Past, known: np.ndarray) -> float:
    """The mean square by which a year's level has missed the year before's, in the last six."""
    years = known[len(known) % 12 :].reshape(-1, 12)[-6:]
    levels = past.seen[years].sum(axis=1) / past.expected[years].sum(axis=1)
    steps = np.diff(np.log(levels[levels > 0]))
    return float(np.mean(steps**2)) if len(steps) else 0
