"""Whether replacements that come very evenly keep to a schedule, or follow sharp wear."""

import numpy as np
from scipy import optimize

from analytics.life.distributions import make_life

# No wear is more even than this coefficient of variation, which is a Weibull shape of 25.
_EVENEST_WEAR = 0.05
# Below a coefficient of 0.12, a shape of 10, schedules are far commoner than wear. Wear must then
# lead by 2 in log-likelihood, which is odds of seven to one.
_RARE_WEAR, _ODDS_AGAINST = 0.12, 2.0
# Missed services, slips and the odd failure give gaps of any length, up to three usual ones.
_STRAY_SHARE, _LONGEST = 0.05, 3.0
_MOST_GAPS = 2000  # these tell the shapes apart, and more only take time


def spread_of(gaps: np.ndarray) -> float:
    """The coefficient of variation, from the quartiles so that stray gaps do not count."""
    low, middle, high = np.quantile(gaps, [0.25, 0.5, 0.75])
    return float((high - low) / 1.349 / middle)


def is_wear(gaps: np.ndarray) -> bool:
    """Whether a part wears out after these gaps, and is not changed by rule.

    Sharp wear has a tail of short lives, as a Weibull does. Services are as often late as early,
    or more often, as under a normal or lognormal law. The likeliest of the three decides.
    """
    if (spread := spread_of(gaps)) <= _EVENEST_WEAR:
        return False
    gaps = gaps[:: len(gaps) // _MOST_GAPS + 1] / np.median(gaps)
    gaps = gaps[gaps < _LONGEST]
    wear = _best_fit(gaps, "weibull", shape=1.2 / spread, scale=1)
    wear -= _ODDS_AGAINST * (spread < _RARE_WEAR)
    on_time = _best_fit(gaps, "normal", location=1, scale=spread)
    return wear > max(on_time, _best_fit(gaps, "lognormal", shape=spread, scale=1))


def _best_fit(gaps: np.ndarray, family: str, **start: float) -> float:
    """The greatest log-likelihood of the family, with strays."""

    def misfit(logs: np.ndarray) -> float:
        life = make_life(family, **dict(zip(start, np.exp(logs), strict=True)))
        density = (1 - _STRAY_SHARE) * np.exp(life.logpdf(gaps)) + _STRAY_SHARE / _LONGEST
        return -float(np.log(density).sum())

    with np.errstate(all="ignore"):
        return -float(optimize.minimize(misfit, np.log(list(start.values())), tol=1e-2).fun)
