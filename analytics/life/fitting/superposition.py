"""Several of a part on each vehicle, with no record of which one was replaced.

The replacements are then n renewal processes laid over each other, whose exact likelihood would
sum over every way to deal them out. Two simpler ones are added in its place. Replacements come at
the rate n h(y) on a vehicle that has run y, where h is the renewal density. At a distance d after
one of them they come at the rate h(d) + (n - 1) h(y + d), since that one place has been renewed.
The first needs young vehicles; the second tells n on old ones too. The sum is not a true
likelihood, so its uncertainty is measured between groups of vehicles.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from math import lgamma, log

import numpy as np
from scipy import sparse, special

from analytics.life.base import has_a_mean
from analytics.life.distributions import Gamma, Life, Weibull
from analytics.life.fitting.choice import DRAWS
from analytics.life.renewal import renewals
from analytics.numerics import jets
from analytics.numerics.jets import Jet
from analytics.numerics.newton import WIDEST_ERROR, NoEstimate, maximise
from analytics.numerics.ranges import central_range

# More than the tyres of an articulated truck. Beyond it, the replacements look random.
MOST_PLACES = 24
# Several places must beat one by this many standard errors. Chance does that for under one part in
# a thousand.
LEAST_EVIDENCE = 3.5
# The count of places is unsure if the mean life's range spans more than this factor, since the
# lives under two and under three places differ by 1.5.
_WIDEST_SURE_RANGE = 1.6
# Vehicles are dealt into this many groups, whose spread gives a standard error to about 13%.
_GROUPS = 30
# The grid of ages and of distances. Distances reach 16 mean gaps at most, so a step is at most a
# quarter of a gap, which is fine enough for a wearing part's renewal density.
_AGE_STEPS, _DISTANCE_STEPS, _MOST_GAPS = 160, 64, 16
# For each age and distance, the step of their sum. The last row, for old vehicles, is all -1.
_AGE_AT_DISTANCE = np.add.outer(np.arange(_AGE_STEPS + 1), np.arange(_DISTANCE_STEPS))
_AGE_AT_DISTANCE[-1] = -1
# On short records, distances reach at least this many mean gaps. The ages then span one and a half
# lives of a part that a vehicle has four of.
_SHORT_REACH = 2.5
# This share of the replacements is taken to come at random, so that one wrong date cannot decide.
_STRAY_SHARE = 0.005


@dataclass(frozen=True)
class Spells:
    """Stretches in which a vehicle was watched, and the replacements in them.

    Usage counts from when all the vehicle's parts were new; `aged` is false where that is unknown.
    """

    vehicle: np.ndarray
    start: np.ndarray
    end: np.ndarray
    aged: np.ndarray
    selected: np.ndarray
    """Whether the vehicle is in the records only because of these replacements."""
    spell: np.ndarray
    """The spell of each replacement. They are sorted by spell and then by usage."""
    usage: np.ndarray
    window: float
    """The use after a replacement in which another would have been counted with it."""
    are_short: bool = False
    """Whether the records are so short that few vehicles have had two replacements."""


@dataclass(frozen=True)
class Superposition:
    """The life of one part, and how many such parts a vehicle has."""

    places: int
    family: str
    life: Life
    draws: tuple[Life, ...]
    """Other plausible lives, with the doubt about the number of places in them."""
    is_sure: bool = True
    """False if there are surely several places, but the records do not show how many."""


@dataclass(frozen=True)
class _Fit:
    places: int
    life: Life
    scores: np.ndarray
    """The log-likelihood of each group of vehicles."""
    covariance: np.ndarray


class _Counts:
    """Replacements and watched use by group of vehicles, by age and by distance, in steps."""

    def __init__(self, spells: Spells) -> None:
        length, owner = spells.end - spells.start, spells.spell
        self.gap = length[np.unique(owner)].sum() / len(owner)
        reach = min(float(np.quantile(length[owner], 0.9)), _MOST_GAPS * self.gap)
        if spells.are_short:  # the ages must still reach past a few lives
            self.gap = length.sum() / len(owner)
            reach = max(reach, _SHORT_REACH * self.gap)
        self.step = step = reach / _DISTANCE_STEPS
        numbers, group = np.unique(spells.vehicle, return_inverse=True)
        self.groups = groups = min(_GROUPS, len(numbers))
        group, rows = group % groups, _AGE_STEPS + 1
        # The last row takes every age beyond the grid, and the unknown ones.
        offset = np.where(spells.aged, 0, _AGE_STEPS - spells.start.clip(max=0) / step)
        start, end = spells.start / step + offset, spells.end / step + offset
        usage = spells.usage / step + offset[owner]
        cell = group[owner] * rows + usage.clip(0, _AGE_STEPS).astype(int)

        edges = np.append(np.arange(rows), np.inf)
        watched = np.diff(edges.clip(start[:, None], end[:, None])) * ~spells.selected[:, None]
        self.watched = _add_up(group, watched, groups)
        self.seen = np.bincount(cell, ~spells.selected[owner], groups * rows).reshape(groups, rows)
        self.all_seen, self.all_watched = self.seen.sum(), self.watched.sum(axis=0)

        hidden, left = spells.window / step, end[owner] - usage
        ahead = np.diff(np.arange(_DISTANCE_STEPS + 1).clip(hidden, left.clip(hidden)[:, None]))
        self.followed = _add_up(cell, ahead, groups * rows).reshape(groups, -1)
        cells = [np.zeros(0, int)]
        for lag in range(1, 4 * _MOST_GAPS):
            distance = usage[lag:] - usage[:-lag]
            near = (owner[lag:] == owner[:-lag]) & (distance < _DISTANCE_STEPS)
            if not near.any():  # replacements that are more turns apart are further apart still
                break
            near &= distance >= hidden
            cells.append(cell[:-lag][near] * _DISTANCE_STEPS + distance[near].astype(int))
        pairs = np.bincount(np.concatenate(cells), minlength=self.followed.size)
        self.pairs = pairs.reshape(groups, -1).astype(float)

    def scores(self, life: Life, places: float) -> np.ndarray:
        """Each group's log-likelihood. `places` counts in replacements, so need not be whole."""
        halves = life.sf(np.arange(1, 2 * (_AGE_STEPS + _DISTANCE_STEPS) + 1) * self.step / 2)
        long_run = self.step / life.mean()
        own = renewals(halves[None, ::2], 1 - halves[None, 1::2])[0].clip(0)
        own = (1 - _STRAY_SHARE) * own + _STRAY_SHARE * long_run
        others = (places - 1) * np.append((own[1:] + own[:-1]) / 2, long_run)
        after = (own[:_DISTANCE_STEPS] + others[_AGE_AT_DISTANCE]).ravel()
        by_age = places * np.append(own[:_AGE_STEPS], long_run)
        # Not every vehicle need have the part, so its rate by age may be lower by any factor.
        by_age *= min(max(self.all_seen / max(self.all_watched @ by_age, 1e-9), 1e-9), 1)
        first = self.seen @ np.log(by_age) - self.watched @ by_age
        return first + self.pairs @ np.log(after) - self.followed @ after


def fit_places(spells: Spells, places: int, per_line: float = 1) -> Superposition | None:
    """The life of one part, given how many a vehicle has; None if it has no estimate.

    `per_line` is the mean number of them that a replacement renews.
    """
    counts = _Counts(spells)
    found = _fit(counts, Weibull, places, per_line)
    return _conclude(counts, [found], per_line) if found else None


def find_places(
    spells: Spells, rivals: Sequence[Life], per_line: float = 1, fewest: int = 2
) -> Superposition | None:
    """The number of places and the life, if several explain the records clearly better than one.

    `rivals` are lives that were fitted to the gaps as if each vehicle had one place.
    """
    counts = _Counts(spells)
    gaps, single = _best_single(counts, rivals)
    if not (fits := _fits_of_several(counts, per_line, fewest)):
        return None
    best = max(fits, key=lambda fit: fit.scores.sum())
    clear = best.places < MOST_PLACES and _lead(best.scores - single) >= LEAST_EVIDENCE
    if not clear and not _too_regular(spells, gaps):
        return None
    concluded = _conclude(counts, fits, per_line)
    low, high = central_range([life.mean() for life in concluded.draws])
    return replace(concluded, is_sure=clear and high < _WIDEST_SURE_RANGE * low)


def lives_if_several(spells: Spells, rivals: Sequence[Life], per_line: float) -> tuple[Life, ...]:
    """The plausible lives with several places, if those explain the records at all better."""
    counts = _Counts(spells)
    fits = _fits_of_several(counts, per_line, 2)
    if not fits or max(fit.scores.sum() for fit in fits) < _best_single(counts, rivals)[1].sum():
        return ()
    return _conclude(counts, fits, per_line).draws


def _best_single(counts: _Counts, rivals: Sequence[Life]) -> tuple[Life, np.ndarray]:
    """The life that does best with one place, and its scores."""
    scores = {life: counts.scores(life, 1) for life in rivals}
    if single := _fit(counts, Weibull, 1, 1):
        scores[single.life] = single.scores
    return max(scores.items(), key=lambda item: np.nan_to_num(item[1].sum(), nan=-np.inf))


def _fits_of_several(counts: _Counts, per_line: float, fewest: int) -> list[_Fit]:
    """A fit for each number of places, up to two past the best."""
    fits: list[_Fit] = []
    for places in range(fewest, MOST_PLACES + 1):
        if found := _fit(counts, Weibull, places, per_line, fits[-1] if fits else None):
            fits.append(found)
        best = max(fits, key=lambda fit: fit.scores.sum(), default=None)
        if places >= (best.places + 2 if best else fewest + 2):
            break
    return fits


def _too_regular(spells: Spells, gaps: Life) -> bool:
    """Whether the vehicles' counts vary far less than one place with such gaps would allow."""
    length = spells.end - spells.start
    seen = np.bincount(spells.spell, minlength=len(length))
    expected = length * seen.sum() / length.sum()
    lives = gaps.ppf((np.arange(500) + 0.5) / 500)
    long = expected >= 3
    scatter = np.sum(
        (seen - expected)[long] ** 2 / (expected[long] * lives.var() / lives.mean() ** 2)
    )
    return bool(scatter < long.sum() / 2 and special.chdtr(long.sum() - 1, scatter) < 1e-4)


def _fit(
    counts: _Counts, family: type[Life], places: int, per_line: float, near: _Fit | None = None
) -> _Fit | None:
    lines = max(places / per_line, 1)

    def jet(*point: float) -> Jet:
        return jets.by_differences(lambda at: counts.scores(family.from_point(at), lines), point)

    shape = near.life.parameters()["shape"] if near else 2.5
    mean = near.life.mean() * places / near.places if near else counts.gap * lines
    start = (
        (log(shape), log(mean) - lgamma(1 + 1 / shape))
        if family is Weibull
        else (1.7 * log(shape), log(mean) - 1.7 * log(shape))
    )
    with suppress(NoEstimate, ArithmeticError, ValueError), np.errstate(all="ignore"):
        peak = maximise(lambda *point: jet(*point).sum(axis=1), start, rough=True)
        by_group = jet(*peak.point.tolist())
        # The sandwich estimate of the covariance, from how the groups' gradients differ.
        spread = peak.covariance @ np.cov(by_group[1:3]) @ peak.covariance * counts.groups
        life = family.from_point(peak.point.tolist())
        if np.abs(spread).max() < WIDEST_ERROR**2 and has_a_mean(life):
            return _Fit(places, life, by_group[0], spread)
    return None


def _conclude(counts: _Counts, fits: list[_Fit], per_line: float) -> Superposition:
    """The best of these fits and of gammas for the three leading ones, with plausible lives.

    Each fit gives draws in proportion to how often it wins when the groups are resampled.
    """
    leading = sorted(fits, key=lambda fit: -fit.scores.sum())[:3]
    gammas = [_fit(counts, Gamma, fit.places, per_line, fit) for fit in leading]
    fits = [*fits, *filter(None, gammas)]
    scores, rng = np.array([fit.scores for fit in fits]), np.random.default_rng(0)
    best = fits[scores.sum(axis=1).argmax()]
    resampled = rng.multinomial(counts.groups, np.full(counts.groups, 1 / counts.groups), DRAWS)
    draws = [
        fit.life.from_point(rng.multivariate_normal(fit.life.point(), fit.covariance).tolist())
        for fit in (fits[at] for at in (resampled @ scores.T).argmax(axis=1))
    ]
    family = "gamma" if isinstance(best.life, Gamma) else "weibull"
    return Superposition(best.places, family, best.life, tuple(filter(has_a_mean, draws)))


def _lead(differences: np.ndarray) -> float:
    """The mean of the groups' differences, in standard errors."""
    return float(differences.mean() / (differences.std(ddof=1) / np.sqrt(len(differences)) + 1e-9))


def _add_up(index: np.ndarray, rows: np.ndarray, size: int) -> np.ndarray:
    """The sum of the rows that have each index."""
    picker = sparse.csr_array(
        (np.ones(len(index)), (index, np.arange(len(index)))), (size, len(index))
    )
    return np.asarray(picker @ rows)
