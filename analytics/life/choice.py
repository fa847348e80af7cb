"""The choice between families, and the models that the data leave plausible."""

from math import log

import numpy as np
from scipy import special

from analytics.life.distributions import THRESHOLD_FAMILIES, Life
from analytics.life.fitting import Fit, Fits

# Added to the BIC.
HANDICAPS = {
    # A threshold's likelihood can grow without bound.
    **dict.fromkeys(THRESHOLD_FAMILIES, 6.0),
    # A heavy tail that wins by chance overstates a censored mean life by half.
    "lognormal": 4.0,
    "loglogistic": 4.0,
}
# Weibull is kept unless another family is this much better: a near tie says nothing of the tail.
WEIBULL_HEAD_START = 2.0
DRAWS = 200
_GOLDEN = (5**0.5 - 1) / 2


def criterion(fit: Fit) -> float:
    """BIC by the number of failures, with the handicaps. Less is better."""
    return _evidence(fit) - WEIBULL_HEAD_START * (fit.family == "weibull")


def ranked(fits: Fits) -> list[Fit]:
    return sorted((one for one in fits.values() if isinstance(one, Fit)), key=criterion)


def plausible_lives(fits: Fits) -> tuple[Life, ...]:
    """Models drawn by their families' BIC weights, so that doubt about the family counts too.

    The draws lie on a lattice: few of them then give steady quantiles.
    """
    fitted = ranked(fits)
    weights = special.softmax([-_evidence(one) / 2 for one in fitted])
    counts = np.diff(np.round(DRAWS * weights.cumsum()), prepend=0).astype(int)
    lives = []
    for one, count in zip(fitted, counts, strict=True):
        steps = np.arange(count)
        lattice = np.column_stack([(steps * _GOLDEN + 0.5) % 1, (steps + 0.5) / max(count, 1)])
        lives += [one.moved(deviates) for deviates in special.ndtri(lattice)]
    with np.errstate(all="ignore"):
        usable = [life for life in lives if 0 < life.mean() < np.inf]
    return tuple(usable[at] for at in np.random.default_rng(0).permutation(len(usable)))


def _evidence(fit: Fit) -> float:
    parameters = len(fit.life.parameters())
    penalty = parameters * log(max(fit.failures, 3)) + HANDICAPS.get(fit.family, 0)
    return penalty - 2 * fit.log_likelihood
