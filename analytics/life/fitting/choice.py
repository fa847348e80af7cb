"""The choice between families, and the models that the data leave plausible."""

from math import log

import numpy as np
from scipy import special

from analytics.life.base import has_a_mean
from analytics.life.distributions import FAMILIES, MIXTURES, THRESHOLD_FAMILIES, Life
from analytics.life.fitting.maximum_likelihood import Fit, Fits

# Added to the BIC. A threshold has one because its likelihood can grow without bound.
HANDICAPS = dict.fromkeys(THRESHOLD_FAMILIES, 6.0) | {
    name: family.handicap for name, family in (FAMILIES | MIXTURES).items() if family.handicap
}
# A Weibull that wears is kept unless another family is this much better: a near tie says nothing of
# the tail. One that does not wear gets no favour, since its mean runs far beyond the data. Kass and
# Raftery (1995) call a difference under 2 not worth a mention.
WEIBULL_HEAD_START = 2.0
# With 200 plausible lives, five lie beyond each end of a 95% range.
DRAWS = 200


def criterion(fit: Fit) -> float:
    """The score by which a family is chosen; less is better.

    It is the BIC, with the number of failures as the sample size, plus the family's handicap.
    """
    wears = fit.family == "weibull" and fit.life.parameters()["shape"] >= 1
    return _evidence(fit) - WEIBULL_HEAD_START * wears


def ranked(fits: Fits) -> list[Fit]:
    """The families that have an estimate, best first by `criterion`."""
    return sorted((fit for fit in fits.values() if isinstance(fit, Fit)), key=criterion)


def plausible_lives(fits: Fits) -> tuple[Life, ...]:
    """Draw life models that the data leave plausible, for ranges and simulations.

    Families are drawn by their BIC weights, so that doubt about the family counts too, and
    parameters from their covariance. The draws lie on a lattice, so that few of them give steady
    quantiles.
    """
    fitted = ranked(fits)
    weights = special.softmax([-_evidence(fit) / 2 for fit in fitted])
    counts = np.diff(np.round(DRAWS * weights.cumsum()), prepend=0).astype(int)
    lives = []
    for fit, count in zip(fitted, counts, strict=True):
        lattice = _lattice(count, len(fit.log_parameters))
        lives += [fit.moved(deviates) for deviates in special.ndtri(lattice)]
    usable = list(filter(has_a_mean, lives))
    return tuple(usable[at] for at in np.random.default_rng(0).permutation(len(usable)))


def _lattice(count: int, dimensions: int) -> np.ndarray:
    """Points spread evenly over the unit cube: one axis in equal steps, the rest by irrationals.

    Those are the powers of the root of x ** d = x + 1, which in the plane is the golden ratio.
    """
    root = 2.0
    for _ in range(60):
        root = (1 + root) ** (1 / max(dimensions, 2))
    steps = np.arange(count)[:, None]
    turns = (steps / root ** np.arange(1, dimensions) + 0.5) % 1
    return np.hstack([turns, (steps + 0.5) / max(count, 1)])


def _evidence(fit: Fit) -> float:
    parameters = len(fit.life.parameters())
    penalty = parameters * log(max(fit.failures, 3)) + HANDICAPS.get(fit.family, 0)
    return penalty - 2 * fit.log_likelihood
