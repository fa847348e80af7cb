"""A Weibull life with uncertain parameters (Faghihinia and Mollaverdi 2012), by quadrature."""

from dataclasses import dataclass
from math import exp, log

import numpy as np
from scipy import integrate, special

from analytics.life.base import TINY
from analytics.life.distributions import Life, Lognormal, Weibull
from analytics.life.fitting.choice import DRAWS
from analytics.life.fitting.likelihood import Likelihood
from analytics.life.gradients import log_jet
from analytics.life.lifetimes import Lifetimes
from analytics.numerics.newton import NoEstimate, maximise

# The weak prior: with 95% certainty, the shape is between 0.46 and 4.9.
WEAK_SHAPE = Lognormal(shape=0.6, scale=1.5)
# With 95% certainty, the scale is within a factor of 19 of the use per failure.
WEAK_SCALE_SPREAD = 1.5
# Without a floor, the least chance of a tiny shape would make the mean life infinite.
LEAST_SHAPE = 0.25
# The predictive life is tabulated at this many ages. Near its scale, their logs are then under a
# hundredth of the log life's spread apart.
_TABLE_POINTS = 1500
_REACH = 2.9  # 18 standard deviations, since the log of a Weibull belief has a long lower tail


@dataclass(frozen=True)
class Prior:
    """Independent Weibull, gamma or lognormal beliefs about a Weibull life's two parameters."""

    shape: Life
    scale: Life


def weak_prior(data: Lifetimes) -> Prior:
    """A broad prior for a part with few failures, centred on the use seen per failure."""
    return Prior(WEAK_SHAPE, Lognormal(WEAK_SCALE_SPREAD, data.exposure / max(data.failures, 1)))


class Predictive(Life):
    """The life of the next part: Weibull lives averaged over their uncertain parameters.

    It is tabulated once from the quadrature points `shapes` and `scales` and their `weights`.
    """

    def __init__(self, shapes: np.ndarray, scales: np.ndarray, weights: np.ndarray) -> None:
        log_scales = np.log(scales)
        self._parameters = {
            "shape": exp(weights @ np.log(shapes)),
            "scale": exp(weights @ log_scales),
        }
        self._mean = float(weights @ (scales * special.gamma(1 + 1 / shapes)))
        # Fine in the middle, and far out on both sides.
        spread = 1 / self._parameters["shape"]
        self._log_ages = log(self._parameters["scale"]) + spread * np.sinh(
            np.linspace(-3.6, np.arcsinh(20 / spread), _TABLE_POINTS)
        )
        hazards = np.exp(np.minimum(shapes * (self._log_ages[:, None] - log_scales), 6.5))
        failed, surviving = -np.expm1(-hazards) @ weights, np.exp(-hazards) @ weights
        hazard = np.where(failed < 0.5, -np.log1p(-np.minimum(failed, 0.5)), -np.log(surviving))
        self._log_hazards = np.log(np.maximum(hazard, TINY))
        ages = np.exp(self._log_ages)
        self._working = ages[0] + integrate.cumulative_simpson(
            surviving * ages, x=self._log_ages, initial=0
        )

    def logsf(self, t: np.ndarray) -> np.ndarray:
        return -np.exp(np.interp(_log(t), self._log_ages, self._log_hazards, left=-np.inf))

    def logpdf(self, t: np.ndarray) -> np.ndarray:
        slope = np.interp(_log(t), self._log_ages, np.gradient(self._log_hazards, self._log_ages))
        return _log(-self.logsf(t) * slope / t) + self.logsf(t)

    def ppf(self, q: np.ndarray) -> np.ndarray:
        return np.exp(np.interp(_log(-np.log1p(-q)), self._log_hazards, self._log_ages))

    def restricted_mean(self, t: np.ndarray) -> np.ndarray:
        working = np.exp(np.interp(_log(t), self._log_ages, np.log(self._working)))
        return np.minimum(np.minimum(working, t), self._mean)

    def partial_mean(self, t: np.ndarray) -> np.ndarray:
        return self.restricted_mean(t) - t * self.sf(t)

    def mean(self) -> float:
        return self._mean

    def parameters(self) -> dict[str, float]:
        """The geometric means of the shape and the scale."""
        return self._parameters


@dataclass(frozen=True)
class Posterior:
    """What is believed about a life once the data have been seen."""

    predictive: Predictive
    draws: tuple[Weibull, ...]
    """Equally likely Weibull lives, from which the ranges are taken."""


def bayesian_weibull(prior: Prior, data: Lifetimes | None = None) -> Posterior:
    """Update the prior by the likelihood of the lives; without data, use the prior alone.

    Raises NoEstimate if the prior gives the lives no chance at all.
    """
    likelihood = Likelihood(data) if data else None
    # The renewal likelihood is slow to evaluate, so it gets a coarser grid.
    reach = np.linspace(-_REACH, _REACH, 33 if data and (data.stretches or data.sightings) else 55)
    deviates, widths = 2 * np.sinh(reach), np.log(np.cosh(reach))
    with np.errstate(all="ignore"):
        grid = _Grid(prior, likelihood)
        shapes, scales = grid.parameters(*np.meshgrid(deviates, deviates, indexing="ij"))
        logs = prior.shape.logpdf(shapes) + prior.scale.logpdf(scales) + np.log(scales)
        logs += widths[:, None] + widths
        logs[(shapes < LEAST_SHAPE) | ~np.isfinite(logs)] = -np.inf
        if likelihood:
            for cell in zip(*np.nonzero(np.isfinite(logs)), strict=True):
                logs[cell] += likelihood.value(Weibull(shapes[cell], scales[cell]))
    logs[~np.isfinite(logs)] = -np.inf
    if not np.isfinite(logs.max()):
        raise NoEstimate("the prior and the lives contradict each other")
    weights = special.softmax(logs).ravel()
    kept = weights > 1e-9
    predictive = Predictive(
        shapes.ravel()[kept], scales.ravel()[kept], weights[kept] / weights[kept].sum()
    )

    rng = np.random.default_rng(0)
    cells = rng.permutation(np.searchsorted(weights.cumsum(), (np.arange(DRAWS) + 0.5) / DRAWS))
    inside = reach[np.array(np.unravel_index(cells, logs.shape))]
    inside += (reach[1] - reach[0]) * rng.uniform(-0.5, 0.5, inside.shape)
    drawn = zip(*grid.parameters(*2 * np.sinh(inside)), strict=True)
    return Posterior(predictive, tuple(Weibull(max(k, LEAST_SHAPE), s) for k, s in drawn))


class _Grid:
    """Axes log(shape) and shape * log(scale / pivot), in which the posterior is nearly round."""

    def __init__(self, prior: Prior, likelihood: Likelihood | None) -> None:
        def jet_at(a: float, b: float) -> np.ndarray:
            jet = likelihood.jet(Weibull(exp(a), exp(b))) if likelihood else np.zeros(6)
            for belief, at, first, second in ((prior.shape, a, 1, 3), (prior.scale, b, 2, 5)):
                # Raising a belief's scale is the same as lowering the value that it is about.
                own = log_jet(belief, np.array([exp(at)]), density=True)[:, 0]
                jet[[0, first, second]] += own[0] + at, -own[2], own[5]
            return jet

        a, b = (log(belief.ppf(np.array([0.5]))[0]) for belief in (prior.shape, prior.scale))
        try:
            peak = maximise(jet_at, (a, b))
        except (ArithmeticError, ValueError) as error:
            raise NoEstimate("the prior and the lives contradict each other") from error
        (self._a, self._b), ((aa, ab), (_, bb)) = peak.point, peak.covariance
        self._lean, self._spreads = ab / aa, (np.sqrt(aa), np.sqrt(bb - ab * ab / aa))

    def parameters(self, first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Shapes and scales at these deviates. The area of a cell goes as 1 / shape."""
        growth = np.exp(self._spreads[0] * first)
        log_scales = self._b + self._lean + (self._spreads[1] * second - self._lean) / growth
        return exp(self._a) * growth, np.exp(log_scales)


def _log(t: np.ndarray) -> np.ndarray:
    return np.log(np.maximum(t, TINY))
