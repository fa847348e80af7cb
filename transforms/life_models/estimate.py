"""One life model: by maximum likelihood, or Bayesian where failures are few."""

from dataclasses import dataclass

from analytics.life.bayes import Prior, bayesian_weibull, weak_prior
from analytics.life.choice import plausible_lives, ranked
from analytics.life.distributions import Life, make_life
from analytics.life.fitting import Fit, Fits, fit_all
from analytics.life.lifetimes import Lifetimes
from transforms.life_models.settings import ExpertPrior


@dataclass(frozen=True)
class Estimate:
    life: Life
    draws: tuple[Life, ...]
    """Other models that the data leave plausible."""
    estimator: str
    fit: Fit | None
    """The chosen one; None for a Bayesian estimate."""
    fits: Fits


def by_likelihood(data: Lifetimes, *, thresholds: bool = True) -> Estimate | None:
    fits = fit_all(data, thresholds=thresholds)
    if not (found := ranked(fits)):
        return None
    return Estimate(found[0].life, plausible_lives(fits), "maximum_likelihood", found[0], fits)


def by_bayes(data: Lifetimes, expert: ExpertPrior | None) -> Estimate:
    """Raises NoEstimate."""
    posterior = bayesian_weibull(prior_of(expert) if expert else weak_prior(data), data)
    estimator = "expert_prior" if expert else "weak_prior"
    return Estimate(posterior.predictive, posterior.draws, estimator, None, {})


def prior_of(expert: ExpertPrior) -> Prior:
    return Prior(*(make_life(**belief.model_dump()) for belief in (expert.shape, expert.scale)))
