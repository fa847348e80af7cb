"""Vehicles that differ for no known reason: a gamma frailty on the hazard (Hougaard 2000).

Each vehicle's hazard is the fleet's times a factor of mean 1 and variance θ. After D failures where
H were expected, that factor's mean is (1 + θ D) / (1 + θ H).
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from analytics.life.distributions import Weibull
from analytics.life.factors.regression import Regression, SingleLives
from analytics.numerics.newton import NoEstimate

# Variances from a spread of 3% in the hazard to one of tenfold, each 1.6 times the last.
VARIANCES = np.geomspace(1e-3, 6, 20)


def mixing_gain(failures: np.ndarray, expected: np.ndarray, variance: float) -> float:
    """How much a gamma frailty of this variance between the groups adds to the log-likelihood."""
    shape = 1 / variance
    rising = special.gammaln(shape + failures) - special.gammaln(shape) - failures * np.log(shape)
    return float((rising - (shape + failures) * np.log1p(expected / shape) + expected).sum())


def log_frailty(failures: np.ndarray, expected: np.ndarray, variance: float) -> np.ndarray:
    """The log of a vehicle's posterior mean frailty, given its failures seen and expected."""
    return np.asarray(np.log1p(variance * failures) - np.log1p(variance * expected))


@dataclass(frozen=True)
class FrailtyFit:
    """A Weibull regression in which each vehicle has a frailty of its own."""

    life: Weibull
    """On a vehicle whose frailty is 1 and whose factors are all 0."""
    coefficients: np.ndarray
    variance: float
    log_likelihood: float
    log_frailties: np.ndarray
    """The log of each vehicle's posterior mean frailty."""


def fit_frailty(
    lives: SingleLives, vehicle: np.ndarray, design: np.ndarray, start: Regression
) -> FrailtyFit:
    """Maximise the likelihood with the frailties integrated out. Raises NoEstimate.

    The lives must be of known ages, with exact failures. `start` is the Weibull regression.
    """
    failures = np.bincount(vehicle, lives.failures)
    # The search moves in standard errors, so that it does not depend on the factors' units.
    origin, units = np.append(start.life.point(), start.coefficients), start.covariance
    axes = np.linalg.cholesky(units)

    def parts(at: np.ndarray) -> tuple[np.ndarray, float, np.ndarray]:
        point = origin + axes @ at[1:]
        shape, scales = np.exp(point[0]), np.exp(point[1] + design @ point[2:])
        end, entry = (lives.life / scales) ** shape, (lives.entry / scales) ** shape
        hazards = float(lives.failures @ np.log(shape * end / lives.life))
        return point, hazards, np.bincount(vehicle, (end - entry) * lives.count)

    def loss(at: np.ndarray) -> float:
        _, hazards, expected = parts(at)
        return float(expected.sum() - hazards - mixing_gain(failures, expected, np.exp(at[0])))

    bounds = [(np.log(1e-5), np.log(50)), *[(None, None)] * len(origin)]
    with np.errstate(all="ignore"):
        found = optimize.minimize(
            loss, np.append(-1, 0 * origin), bounds=bounds, jac="3-point", tol=1e-13
        )
    if not np.isfinite(found.fun):
        raise NoEstimate("the likelihood has no finite maximum")
    (point, _, expected), variance = parts(found.x), float(np.exp(found.x[0]))
    life = Weibull.from_point(point[:2].tolist())
    return FrailtyFit(
        life, point[2:], variance, -found.fun, log_frailty(failures, expected, variance)
    )
