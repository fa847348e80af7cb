"""One life model: by maximum likelihood, or Bayesian where failures are few."""

from dataclasses import dataclass, replace

from analytics.life.comebacks import past_comebacks
from analytics.life.distributions import MIXTURES, Life, make_life
from analytics.life.fitting.bayes import Prior, bayesian_weibull, weak_prior
from analytics.life.fitting.choice import plausible_lives, ranked
from analytics.life.fitting.diagnostics import may_be_mixed
from analytics.life.fitting.maximum_likelihood import Fit, Fits, fit_all, fit_or_reason
from analytics.life.lifetimes import Lifetimes
from transforms.life_models.settings import ExpertPrior


@dataclass(frozen=True)
class Estimate:
    """A life model, how it was come by, and how sure it is."""

    life: Life
    draws: tuple[Life, ...]
    """Other models that the data leave plausible."""
    estimator: str
    fit: Fit | None
    """The chosen fit; None for an estimate that is not by maximum likelihood."""
    fits: Fits
    other_family: str = "weibull"
    """The family of an estimate that has no `fit`."""

    @property
    def family(self) -> str:
        return self.fit.family if self.fit else self.other_family

    def outside(self, comeback_window: float) -> "Estimate":
        """The same model, without any burst of failures that it guesses inside the window."""
        life, *draws = (
            past_comebacks(model, comeback_window) for model in (self.life, *self.draws)
        )
        return replace(self, life=life, draws=tuple(draws))


def by_likelihood(
    data: Lifetimes, *, thresholds: bool = True, plain: Lifetimes | None = None
) -> Estimate | None:
    """The best of all families; None if none has an estimate.

    Mixtures are tried if the others misfit the lives, or those in `plain` if only they are a fair
    sample.
    """
    # Gaps that may span several lives cannot show a threshold, or two kinds of life.
    is_whole = data.seen_share == 1
    fits = fit_all(data, thresholds=thresholds and is_whole, mixtures=False)
    if not (found := ranked(fits)):
        return None
    # A heavy tail or a falling hazard is how a single family mimics early failures.
    mimics = found[0].family in ("lognormal", "loglogistic") or _falls(found[0].life)
    if is_whole and (mimics or may_be_mixed(plain or data, found[0].life)):
        fits |= {family: fit_or_reason(data, family) for family in MIXTURES}
    best = ranked(fits)[0]
    return Estimate(best.life, plausible_lives(fits), "maximum_likelihood", best, fits)


def by_bayes(data: Lifetimes, expert: ExpertPrior | None) -> Estimate:
    """A Bayesian Weibull, from the expert's prior or a weak one. Raises NoEstimate."""
    posterior = bayesian_weibull(prior_of(expert) if expert else weak_prior(data), data)
    estimator = "expert_prior" if expert else "weak_prior"
    return Estimate(posterior.predictive, posterior.draws, estimator, None, {})


def prior_of(expert: ExpertPrior) -> Prior:
    """The expert's beliefs in the settings, as distributions."""
    return Prior(*(make_life(**belief.model_dump()) for belief in (expert.shape, expert.scale)))


def _falls(life: Life) -> bool:
    """Whether the hazard falls with age."""
    return life.b10() < 0.09 * life.mean()  # an exponential's is 0.105 of its mean
