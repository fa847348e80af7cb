"""Vehicles that go elsewhere without a word: how often it happens, and when each may have gone.

A vehicle visits at its own Poisson rate, gamma-distributed over the fleet, until it leaves at a
constant rate. This is the Pareto/NBD model of customer churn, with one rate of leaving for all.
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

# At one departure in ten a year, fewer vehicles show too few to count.
FEWEST_VEHICLES = 20
# The log-likelihood must gain this much before anyone is taken to have left. For one parameter,
# chance gives that about one time in 200.
LEAST_GAIN = 4.0
# A larger fleet is sampled down to this many, which give the rate of leaving to about a tenth.
_MOST_FITTED = 3000
# The steps in which a vehicle may have left, as shares of the time since its last visit. They are
# finest at first, where leaving is likeliest. The last of the _MOMENTS is for one that stayed.
_EDGES = np.linspace(0, 1, 25) ** 2.5
_MOMENTS = np.append((_EDGES[1:] + _EDGES[:-1]) / 2, 1)
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Departures:
    """How fast vehicles leave unannounced, and what that means for each of them."""

    daily_rate: float
    """The chance that a vehicle leaves on any one day."""
    chance_present: np.ndarray
    """The probability that each vehicle is still a customer."""
    stay: np.ndarray
    """One draw, for each vehicle, of how long it stayed. Over the fleet they are unbiased."""


def departures(visits: np.ndarray, last: np.ndarray, span: np.ndarray) -> Departures | None:
    """Fit the churn model, or return None if a fleet that stays explains the visits as well.

    Each vehicle was watched for `span` days and made `visits` visits, the last on day `last` of
    them.
    """
    sample = np.flatnonzero(span > 0)[:: len(span) // _MOST_FITTED + 1]
    if len(sample) < FEWEST_VEHICLES or not visits[sample].any():
        return None
    seen = visits[sample], last[sample], span[sample]

    def loss(point: np.ndarray) -> float:
        shape, gap, rate = np.exp(point)
        return -float(special.logsumexp(_log_chances(shape, gap, rate, *seen), axis=1).sum())

    gap, days = np.log(span[sample].sum() / visits[sample].sum()), np.log(span.max())
    start, bounds = [1.0, gap, -days - 2], [(-3, 8), (gap - 5, gap + 5), (-days - 9, -days + 3)]
    leaving = optimize.minimize(loss, start, bounds=bounds)
    staying = optimize.minimize(lambda p: loss(np.append(p, -60)), start[:2], bounds=bounds[:2])
    if staying.fun - leaving.fun < LEAST_GAIN:
        return None
    # Rounded, so that the last digits of a search cannot move a vehicle's draw.
    shape, mean_gap, rate = np.exp(leaving.x.round(3))
    chances = special.softmax(_log_chances(shape, mean_gap, rate, visits, last, span), axis=1)
    drawn = (np.arange(len(span))[:, None] * _GOLDEN + 0.5) % 1
    step = (chances[:, :-1].cumsum(axis=1) < drawn).sum(axis=1)
    return Departures(float(rate), chances[:, -1], last + _MOMENTS[step] * (span - last))


def _log_chances(
    shape: float, gap: float, rate: float, visits: np.ndarray, last: np.ndarray, span: np.ndarray
) -> np.ndarray:
    """Each vehicle's log-likelihood if it left in each step and, lastly, if it stayed."""
    absent, prior_days = (span - last)[:, None], shape * gap
    ends = last[:, None] + absent * _MOMENTS
    logs = -rate * ends - (shape + visits[:, None]) * np.log1p(ends / prior_days)
    logs[:, :-1] += np.log(np.maximum(rate * absent * np.diff(_EDGES), 1e-300))
    own = special.gammaln(shape + visits) - special.gammaln(shape) - visits * np.log(prior_days)
    return logs + own[:, None]
