"""How hard the fleet was used in each month, up to the last, from its meter readings.

A line between two readings spreads a quiet month over its neighbours, and past the last reading
it knows nothing. So the months are found together: a vehicle's gain between two readings, in days
of its usual use, is the sum of each month's intensity times its days between those readings.
"""

from dataclasses import dataclass

import numpy as np

# The prior standard deviation of a month's intensity about 1. It settles months with few readings.
_PRIOR = 0.25
# A gain that is this many standard deviations off, as that of a vehicle laid up, counts for less.
_HUBER, _ROUNDS = 2.0, 3
# A reading may be of any hour of its day, so a gain is never surer than this many days.
_LEAST_DAYS = 0.5


@dataclass(frozen=True)
class Intensity:
    """By month, the use of a vehicle in a day as a multiple of its usual."""

    value: np.ndarray
    error: np.ndarray
    """The standard error."""


def monthly_intensity(
    start: np.ndarray, end: np.ndarray, gain: np.ndarray, edges: np.ndarray
) -> Intensity:
    """Each `gain`, in days of usual use, came between two days. `edges` are where months meet.

    It is a least-squares fit, in which a gain's variance grows with its days.
    """
    days, months = np.diff(edges).astype(float), len(edges) - 1
    if len(gain) <= months:
        return Intensity(np.ones(months), np.full(months, _PRIOR))
    # The unknowns are the excess of use summed up to each edge, of which a gain involves four.
    columns, values = [], []
    for day, sign in ((start, -1), (end, 1)):
        month = (np.searchsorted(edges, day, "right") - 1).clip(0, months - 1)
        passed = (day - edges[month]) / days[month]
        columns += [month, month + 1]
        values += [sign * (1 - passed), sign * passed]
    column, value, length = np.array(columns), np.array(values), end - start
    summed = np.tril(np.ones((months + 1, months)), -1) * days
    pairs = (column[:, None] * (months + 1) + column).ravel()
    products = value[:, None] * value
    excess = residual = gain - length
    for _ in range(_ROUNDS):
        scaled = np.abs(residual) / np.sqrt(length)
        spread = max(1.4826 * float(np.median(scaled)), _LEAST_DAYS / np.sqrt(np.median(length)))
        weight = _HUBER / np.maximum(scaled / spread, _HUBER) / (length * spread**2)
        normal = np.bincount(pairs, (products * weight).ravel(), (months + 1) ** 2)
        precision = summed.T @ normal.reshape(months + 1, -1) @ summed
        covariance = np.linalg.inv(precision + np.eye(months) / _PRIOR**2)
        right = np.bincount(column.ravel(), (value * weight * excess).ravel(), months + 1)
        found = covariance @ summed.T @ right
        residual = excess - (value * (summed @ found)[column]).sum(axis=0)
    return Intensity(1 + found, np.sqrt(np.diag(covariance)))
