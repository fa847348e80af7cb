"""A part's model for all its vehicles: who has it, how many they have, and how long one lasts."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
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

STUDY_MIN_FAILURES = 5
# On short simulated records, no part that every vehicle has lost this much BIC to a share.
_DECISIVE = 15
# On under ten months, several did lose by less, so there the share must win by that much.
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
    single = _one_place(
        watched, usable_rows(lifetimes, settings), layout, settings, expert, known, thresholds
    )
    model, is_exact = single.estimate, watched["last_working"].count() == 0
    if not (model and is_exact and settings.method == "censored") or known.per_vehicle:
        return single
    if not has_steady_paces(watched):  # factors of single fittings have explained the lives
        return single
    rivals = [fit.life for fit in ranked(model.fits)[:3]] or [model.life]
    if model.fit and (found := find_set(watched, rivals)):
        return _as_set(watched, *found, known)
    if thresholds and is_watched_briefly(watched) and (lives := lives_as_set(watched, rivals)):
        return replace(single, rivals=(*single.rivals, lives))
    return single


def fit_lives(rows: pl.DataFrame, share: float | None, *, thresholds: bool) -> Estimate | None:
    """The best family for these rows, by maximum likelihood."""
    plain = observations(plain_lives(rows, share))
    return by_likelihood(observations(rows, share), thresholds=thresholds, plain=plain)


def _one_place(
    watched: pl.DataFrame,
    rows: pl.DataFrame,
    layout: Layout,
    settings: LifeSettings,
    expert: ExpertPrior | None,
    known: PartSettings,
    thresholds: bool,
) -> Pooled:
    def estimate(rows: pl.DataFrame, share: float | None) -> Estimate | None:
        return _estimate(rows, share, settings, expert, thresholds=thresholds)

    share = known.fitted_share or (None if watched["sibling"].any() else 1.0)
    in_doubt = share == 1 and not known.fitted_share
    if len(rows.filter(FIRST)) < len(watched.filter(FIRST)):
        # The first stretches cannot be fitted, but still show who was never seen with the part.
        cycle = replacement_cycle(watched)
        if in_doubt and cycle and shows_non_carriers(watched, cycle):
            share = None
        rows = rows if share == 1 else rows.filter(~FIRST)
        return Pooled(estimate(rows, share), rows, share, layout, cycle)
    found = Pooled(estimate(rows, share), rows, share, layout)
    if not in_doubt or (every := found.estimate) is None:
        return found
    is_likely = may_be_on_some(rows, every.fits)
    # Short records show how often the fleet needs the part, and hardly which vehicles do.
    is_open = (
        thresholds and is_watched_briefly(watched) and not rows.filter(FIRST, ~REPLACED).is_empty()
    )
    if not (is_likely or is_open) or (some := estimate(rows, None)) is None:
        return found
    if is_likely and _is_better(some, every, _DECISIVE * is_watched_briefly(watched, _TEN_MONTHS)):
        rivals = (every.draws,) if is_open and not _is_better(some, every, _DECISIVE) else ()
        return replace(found, estimate=some, share=None, rivals=rivals)
    return replace(found, rivals=(some.draws,) if is_open else ())


def _is_better(some: Estimate, every: Estimate, margin: float = 0) -> bool:
    """Whether the share earns its place against the best family that does without one."""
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
    return Pooled(
        estimate,
        watched,
        known.fitted_share or (None if on_some else 1.0),
        layout,
        count_is_sure=found.is_sure,
    )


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
