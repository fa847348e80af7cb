"""A part's model for all its vehicles: who has it, how many they have, and how long one lasts."""

from contextlib import suppress
from dataclasses import dataclass, replace
from math import log

import polars as pl

from analytics.life.choice import criterion, ranked
from analytics.life.distributions import Life
from analytics.life.newton import NoEstimate
from analytics.life.superposition import Superposition
from transforms.life_models.carriers import may_be_on_some, replacement_cycle, shows_non_carriers
from transforms.life_models.estimate import Estimate, by_bayes, by_likelihood
from transforms.life_models.observations import (
    FIRST,
    observations,
    plain_lives,
    usable_rows,
    watched_rows,
)
from transforms.life_models.sets import Layout, find_set, fit_set, plain_layout, told_layout
from transforms.life_models.settings import ExpertPrior, LifeSettings
from transforms.part_settings import PartSettings

STUDY_MIN_FAILURES = 5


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
    if (
        single.estimate
        and single.estimate.fit
        and settings.method == "censored"
        and not known.per_vehicle
    ):
        rivals = [one.life for one in ranked(single.estimate.fits)[:3]]
        if watched["last_working"].count() == 0 and (found := find_set(watched, rivals)):
            return _as_set(watched, *found, known)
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
    if in_doubt and found.estimate and may_be_on_some(rows, found.estimate.fits):
        some = estimate(rows, None)
        if some and _is_better(some, found.estimate):
            return replace(found, estimate=some, share=None)
    return found


def _is_better(some: Estimate, every: Estimate) -> bool:
    """Whether the share earns its place against the best family that does without one."""
    if some.fit is None or every.fit is None:
        return True
    return criterion(some.fit) + log(some.fit.failures) < criterion(every.fit)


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
