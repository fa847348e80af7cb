"""A part's model for all its vehicles: who has it, how many they have, and how long one lasts."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from math import log

import polars as pl

from analytics.life.distributions import Life
from analytics.life.fitting.choice import criterion, ranked
from analytics.life.fitting.superposition import Superposition
from analytics.numerics.newton import NoEstimate
from transforms.base.part_settings import PartSettings
from transforms.life_models.carriers import may_be_on_some, replacement_cycle, shows_non_carriers
from transforms.life_models.estimate import Estimate, by_bayes, by_likelihood
from transforms.life_models.observations import (
    FIRST,
    REPLACED,
    count,
    has_steady_paces,
    is_watched_briefly,
    observations,
    plain_lives,
    usable_rows,
    watched_rows,
)
from transforms.life_models.sets import (
    Layout,
    find_set,
    fit_set,
    lives_as_set,
    plain_layout,
    told_layout,
)
from transforms.life_models.settings import ExpertPrior, LifeSettings

# The method "complete" follows the published study, and fits no part with fewer failures.
STUDY_MIN_FAILURES = 5
# A model with a share of carriers is surely right if its BIC is this much lower. On short simulated
# records, it never led by that much for a part that every vehicle has.
_DECISIVE = 15
# On records shorter than this many days it often led by less, so there it needs the whole lead.
_TEN_MONTHS = 300


@dataclass(frozen=True)
class Pooled:
    """The model, and what was decided about the part on the way to it."""

    estimate: Estimate | None
    rows: pl.DataFrame
    """The lives that it is fitted to."""
    share: float | None
    """The share of the places that have the part: 1, a given one, or None if it is estimated."""
    layout: Layout
    cycle: Life | None = None
    """The use between replacements of any kind, where that tells better who has the part."""
    count_is_sure: bool = True
    rivals: tuple[Sequence[Life], ...] = ()
    """The plausible lives under each other layout that short records cannot rule out."""


def fit_pooled(
    lifetimes: pl.DataFrame,
    settings: LifeSettings,
    expert: ExpertPrior | None,
    known: PartSettings,
    *,
    thresholds: bool,
) -> Pooled:
    """Take one part on every vehicle, unless the records or `known` clearly say otherwise."""
    watched = watched_rows(lifetimes)
    layout = told_layout(watched, known.per_vehicle) if known.per_vehicle else plain_layout(watched)
    if layout.hidden > 1:
        return _as_set(watched, layout, fit_set(watched, layout), known)
    estimate = partial(_estimate, settings=settings, expert=expert, thresholds=thresholds)
    rows = usable_rows(lifetimes, settings)
    share = known.fitted_share or (None if watched["sibling"].any() else 1.0)
    may_be_fewer = share == 1 and not known.fitted_share
    keeps_rivals = thresholds and is_watched_briefly(watched)
    if count(rows, FIRST) < count(watched, FIRST):
        # The first stretches cannot be fitted, but still show who was never seen with the part.
        cycle = replacement_cycle(watched)
        if may_be_fewer and cycle and shows_non_carriers(watched, cycle):
            share = None
        rows = rows if share == 1 else rows.filter(~FIRST)
        single = Pooled(estimate(rows, share), rows, share, layout, cycle)
    else:
        single = Pooled(estimate(rows, share), rows, share, layout)
        if may_be_fewer:
            single = _on_some_vehicles(single, watched, estimate, keeps_rivals)
    if known.per_vehicle or settings.method != "censored":
        return single
    return _as_several(single, watched, known, keeps_rivals)


def fit_lives(rows: pl.DataFrame, share: float | None, *, thresholds: bool) -> Estimate | None:
    """The best family for these rows, by maximum likelihood."""
    data = observations(rows, share)
    plain = observations(plain_lives(rows, share)) if data.sightings else data
    return by_likelihood(data, thresholds=thresholds, plain=plain)


def _as_several(
    single: Pooled, watched: pl.DataFrame, known: PartSettings, keeps_rivals: bool
) -> Pooled:
    """The model of a set, if several places on a vehicle explain the records better than one."""
    model = single.estimate
    # A set's likelihood needs exact failures, and one pace for all the parts of a vehicle.
    if not model or watched["last_working"].count() or not has_steady_paces(watched):
        return single
    rivals = [fit.life for fit in ranked(model.fits)[:3]] or [model.life]
    if model.fit and (found := find_set(watched, rivals)):
        layout, superposition = found
        return _as_set(watched, layout, superposition, known)
    if keeps_rivals and (lives := lives_as_set(watched, rivals)):
        return replace(single, rivals=(*single.rivals, lives))
    return single


def _on_some_vehicles(
    found: Pooled,
    watched: pl.DataFrame,
    estimate: Callable[[pl.DataFrame, float | None], Estimate | None],
    keeps_rivals: bool,
) -> Pooled:
    """The model in which only some vehicles have the part, if it beats the one that was `found`."""
    if (every := found.estimate) is None:
        return found
    rows = found.rows
    is_likely = may_be_on_some(rows, every.fits)
    # Short records show how often the fleet needs the part, and hardly which vehicles do. The
    # model that loses then stays as a rival, which widens the ranges.
    is_open = keeps_rivals and count(rows, FIRST & ~REPLACED) > 0
    if not (is_likely or is_open) or (some := estimate(rows, None)) is None:
        return found
    if is_likely and _is_better(some, every, _DECISIVE * is_watched_briefly(watched, _TEN_MONTHS)):
        rivals = (every.draws,) if is_open and not _is_better(some, every, _DECISIVE) else ()
        return replace(found, estimate=some, share=None, rivals=rivals)
    return replace(found, rivals=(some.draws,) if is_open else ())


def _is_better(some: Estimate, every: Estimate, margin: float = 0) -> bool:
    """Whether the model with a share has the lower BIC by `margin`, counting that parameter."""
    if some.fit is None or every.fit is None:
        return True
    return criterion(some.fit) + log(some.fit.failures) + margin < criterion(every.fit)


def _as_set(
    watched: pl.DataFrame, layout: Layout, found: Superposition | None, known: PartSettings
) -> Pooled:
    if found is None:
        return Pooled(None, watched, 1.0, layout)
    estimate = Estimate(found.life, found.draws, "superposition", None, {}, found.family)
    on_some = watched["sibling"].any() or shows_non_carriers(watched, found.life, layout.hidden)
    share = known.fitted_share or (None if on_some else 1.0)
    return Pooled(estimate, watched, share, layout, count_is_sure=found.is_sure)


def _estimate(
    rows: pl.DataFrame,
    share: float | None,
    settings: LifeSettings,
    expert: ExpertPrior | None,
    *,
    thresholds: bool,
) -> Estimate | None:
    data = observations(rows, share)
    if settings.method == "complete":
        enough = data.failures >= max(settings.min_failures, STUDY_MIN_FAILURES)
        return by_likelihood(data, thresholds=thresholds) if enough else None
    if not expert and data.failures < settings.min_failures:
        return None
    if expert or data.failures < settings.bayesian_below:
        with suppress(NoEstimate):
            return by_bayes(data, expert)
    return fit_lives(rows, share, thresholds=thresholds)
