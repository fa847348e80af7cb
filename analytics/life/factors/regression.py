"""Regression of the log life on factors: the accelerated failure time model, ln T = x·β + ln T₀.

A factor that shortens a life by half is the same as a meter that runs twice as fast. So each life
has a pace, exp(-x·β), and its likelihood is that of the plain model at the use times the pace
(Meeker and Escobar 1998, chapter 17). That holds for every family and every kind of observation.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import exp
from typing import Protocol

import numpy as np
from scipy import sparse

from analytics.life.distributions import Life
from analytics.life.fitting.seen_gaps import as_seen
from analytics.life.renewal import renewal_function
from analytics.life.renewal_grid import LEAST_CHANCE, RenewalGrid
from analytics.numerics.newton import NoEstimate

# Derivatives are central differences. A tabulated likelihood is straight between its grid points,
# so its step must span some of them.
_EXACT_STEP, _TABULATED_STEP, _SHAPE_STEP = 1e-3, 0.07, 1e-3
# A Newton step changes no log pace by more than 0.6, which is under a factor of two. The renewal
# grid reaches twice as far as the lives do, so it still holds them after the step.
_LONGEST_MOVE, _MARGIN = 0.6, 2.0
_MOST_MOVES = 40

# Each life's log-likelihood, under a life model and at the logs of the paces.
Terms = Callable[[Life, np.ndarray], np.ndarray]


class Observed(Protocol):
    """What was seen of a part, one array element for each life."""

    @property
    def failures(self) -> np.ndarray: ...
    @property
    def is_tabulated(self) -> np.ndarray: ...
    def terms_near(self, life: Life, log_pace: np.ndarray) -> Terms: ...
    def expected(self, life: Life, log_pace: np.ndarray) -> np.ndarray: ...


@dataclass(frozen=True)
class SingleLives:
    """The lives of `Lifetimes` and of `Stretches` in one set of arrays."""

    life: np.ndarray
    failed: np.ndarray
    entry: np.ndarray
    last_working: np.ndarray
    """Equal to `life`, unless the failure came at some time between the two."""
    past: np.ndarray
    """For a part of unknown age, its vehicle's earlier use, which may be infinite; else NaN."""
    count: np.ndarray | float = 1.0
    seen_share: float = 1.0

    @property
    def failures(self) -> np.ndarray:
        return np.asarray(self.failed * self.count, float)

    @property
    def is_tabulated(self) -> np.ndarray:
        return ~np.isnan(self.past)

    def terms_near(self, life: Life, log_pace: np.ndarray) -> Terms:
        """The log-likelihoods, for lives and paces near these."""
        first, chances = self._of_unknown_age(life, log_pace)
        known = np.isnan(self.past)
        found = known & self.failed & (self.last_working < self.life)
        exact, running, late, between = map(
            np.flatnonzero,
            (known & self.failed & ~found, known & ~self.failed, known & (self.entry > 0), found),
        )

        def terms(life: Life, log_pace: np.ndarray) -> np.ndarray:
            gaps, pace = as_seen(life, self.seen_share), np.exp(log_pace)
            ages, values = self.life * pace, np.empty(len(pace))
            values[exact] = gaps.logpdf(ages[exact]) + log_pace[exact]
            values[running] = gaps.logsf(ages[running])
            if len(between):
                before = gaps.logsf(self.last_working[between] * pace[between])
                values[between] = before + np.log(-np.expm1(gaps.logsf(ages[between]) - before))
            values[late] -= gaps.logsf(self.entry[late] * pace[late])
            if len(first):
                reached, lasted, density = chances(gaps, pace[first])
                values[first] = np.log(np.where(self.failed[first], density, lasted) / reached)
            return np.asarray(values * self.count)

        return terms

    def expected(self, life: Life, log_pace: np.ndarray) -> np.ndarray:
        """The failures to expect of each life, by the others that were watched at the same ages.

        This is Nelson and Aalen's cumulative hazard, so it holds whatever the true family is.
        Parts of unknown age are compared with each other, on the scale of the model's hazard.
        """
        pace, known = np.exp(log_pace), np.isnan(self.past)
        start, end = self.entry * pace, self.life * pace
        first, chances = self._of_unknown_age(life, log_pace)
        if len(first):
            reached, lasted, _ = chances(as_seen(life, self.seen_share), pace[first])
            start[first], end[first] = -np.log(reached), -np.log(np.minimum(lasted, reached))
        expected = np.zeros(len(pace))
        for own in (np.flatnonzero(known), first):
            expected[own] = _nelson_aalen(start[own], end[own], self.failed[own])
        return expected

    def _of_unknown_age(
        self, life: Life, log_pace: np.ndarray
    ) -> tuple[np.ndarray, Callable[[Life, np.ndarray], np.ndarray]]:
        """The indices of the lives of unknown age, and a function of a life and their paces.

        It gives each one's chance of lasting to its entry and to its end, and its density there.
        """
        first = np.flatnonzero(self.is_tabulated)
        if not len(first):
            return first, lambda life, pace: np.zeros((3, 0))
        past, length, entry = self.past[first], self.life[first], self.entry[first]
        room = _MARGIN * np.exp(log_pace[first])
        typical = min(life.mean(), 10 * float((length * room).max()))
        grid, tables = RenewalGrid(past * room, length * room, typical), dict[Life, np.ndarray]()

        def chances(life: Life, pace: np.ndarray) -> np.ndarray:
            if life not in tables:
                tables[life] = grid.table(life, derivatives=False)[0]
            end, longest = length * pace, (length * room).max()
            earlier = np.maximum(end - grid.step / 2, 0)
            reached, lasted, before, after = (
                grid.read_at(tables[life], past * pace, np.minimum(at, longest))
                for at in (entry * pace, end, earlier, earlier + grid.step)
            )
            density = (before - after) / grid.step * pace
            return np.maximum([reached, lasted, density * typical], LEAST_CHANCE)

        return first, chances


@dataclass(frozen=True)
class SetSpells:
    """The spells between the replacements in a set of `places`, taken as a Poisson process."""

    start: np.ndarray
    end: np.ndarray
    """The use since the whole set was new, at each end of the spell."""
    failures: np.ndarray
    places: int

    @property
    def is_tabulated(self) -> np.ndarray:
        return np.ones(len(self.end), bool)

    def terms_near(self, life: Life, log_pace: np.ndarray) -> Terms:
        """The log-likelihoods, for lives and paces near these."""
        step = life.mean() / 20
        ages = np.arange(0, min(_MARGIN * (self.end * np.exp(log_pace)).max(), 400 * step), step)
        ages, tables = np.append(ages, ages[-1] + step), dict[Life, np.ndarray]()

        def terms(life: Life, log_pace: np.ndarray) -> np.ndarray:
            if life not in tables:
                tables[life] = self.places * renewal_function(life, ages)
            start, end = self.start * np.exp(log_pace), self.end * np.exp(log_pace)
            rates = np.gradient(tables[life], step)
            before, after = (
                np.interp(at, ages, tables[life]) + np.maximum(at - ages[-1], 0) * rates[-1]
                for at in (start, end)
            )
            rate = np.maximum(np.interp(end, ages, rates) * step, LEAST_CHANCE)
            return np.asarray(self.failures * (np.log(rate) + log_pace) - (after - before))

        return terms

    def expected(self, life: Life, log_pace: np.ndarray) -> np.ndarray:
        """The failures that the model expects in each spell, brought to the number seen."""
        ends = np.array([self.start, self.end]) * np.exp(log_pace)
        expected = np.diff(renewal_function(life, ends), axis=0)[0].clip(0)
        return np.asarray(expected * self.failures.sum() / expected.sum())


@dataclass(frozen=True)
class Regression:
    """A life model whose scale follows the factors."""

    life: Life
    """The life of a part whose factors are all 0."""
    coefficients: np.ndarray
    """What each column of the design adds to the log life."""
    covariance: np.ndarray
    """Of the log shape, the log scale and the coefficients, in that order."""
    log_likelihood: float


def regress(
    observed: Observed,
    design: sparse.csr_array,
    start: Life,
    coefficients: np.ndarray | None = None,
    shrunk: Sequence[tuple[slice, bool]] = (),
    dispersion: float = 1.0,
) -> Regression:
    """Fit by Newton's method, from a life of two parameters with the scale last.

    Each block of `shrunk` coefficients is drawn towards 0 by a normal prior. Its variance is 1, or
    with True is estimated, which makes the block a random effect. The likelihood counts for
    1 / `dispersion`, where a vehicle's lives are alike. Raises NoEstimate.
    """
    rows = sparse.hstack([np.ones((design.shape[0], 1)), design], format="csr")
    point = np.zeros(design.shape[1] + 2)
    point[2:] = 0 if coefficients is None else coefficients
    shape, scale = start.point()
    steps = np.where(observed.is_tabulated, _TABULATED_STEP, _EXACT_STEP)
    tolerance = 5e-3 if observed.is_tabulated.any() or shrunk else 1e-10
    blocks = [slice(block.start + 2, block.stop + 2) for block, _ in shrunk]
    precision = np.zeros(len(point))
    # If any block has a prior, the log shape gets one too, since a set's spells may not show it.
    for block in (*blocks, slice(0, bool(blocks))):
        precision[block] = 1

    def life_at(move: float) -> Life:
        return start.from_point([shape + move, scale])

    with np.errstate(all="ignore"):
        for _ in range(_MOST_MOVES):
            log_pace = -(rows @ point[1:])
            terms = observed.terms_near(life_at(point[0]), log_pace)
            value, gradient, hessian = _jet(terms, life_at, point[0], log_pace, steps, rows)
            covariance = _inverse(np.diag(precision) - hessian / dispersion)
            slope = gradient / dispersion - precision * point
            move = covariance @ slope
            if not np.isfinite(value + move.sum()):
                break
            move *= min(1, _LONGEST_MOVE / max(np.abs(rows @ move[1:]).max(), abs(move[0]), 1e-300))
            while (promised := slope @ move / 2) > tolerance:
                there = point + move
                gain = terms(life_at(there[0]), -(rows @ there[1:])).sum() - value
                if gain / dispersion > precision @ (there**2 - point**2) / 2:
                    break
                move /= 3
            point += move
            settled = _reweigh(precision, point, covariance, blocks, [own for _, own in shrunk])
            if promised <= tolerance and settled:
                life = start.from_point([shape + point[0], scale + point[1]])
                return Regression(life, point[2:], covariance, value)
    raise NoEstimate("the likelihood has no finite maximum")


def _jet(
    terms: Terms,
    life_at: Callable[[float], Life],
    shape: float,
    log_pace: np.ndarray,
    steps: np.ndarray,
    rows: sparse.csr_array,
) -> tuple[float, np.ndarray, np.ndarray]:
    """The log-likelihood, with its gradient and Hessian in the log shape and the coefficients."""
    here, steeper, flatter = (life_at(shape + side * _SHAPE_STEP) for side in (0, 1, -1))
    value, longer, shorter = (terms(here, log_pace - side * steps) for side in (0, 1, -1))
    up, down = terms(steeper, log_pace), terms(flatter, log_pace)
    up_longer, up_shorter = (terms(steeper, log_pace - side * steps) for side in (1, -1))
    slopes = (longer - shorter) / (2 * steps)
    hessian = np.empty((rows.shape[1] + 1,) * 2)
    hessian[0, 0] = (up + down - 2 * value).sum() / _SHAPE_STEP**2
    crossed = ((up_longer - up_shorter) / (2 * steps) - slopes) / _SHAPE_STEP
    hessian[0, 1:] = hessian[1:, 0] = rows.T @ crossed
    bends = (longer + shorter - 2 * value) / steps**2
    hessian[1:, 1:] = (rows.T @ rows.multiply(bends[:, None])).toarray()
    gradient = np.append((up - down).sum() / (2 * _SHAPE_STEP), rows.T @ slopes)
    return float(value.sum()), gradient, hessian


def _inverse(information: np.ndarray) -> np.ndarray:
    """Where the surface is not concave, its curvature is mirrored, so that a move still climbs."""
    if not np.isfinite(information).all():
        return np.full_like(information, np.nan)
    bends, axes = np.linalg.eigh(information)
    return np.asarray(axes / np.maximum(np.abs(bends), 1e-9) @ axes.T)


def _reweigh(
    precision: np.ndarray,
    point: np.ndarray,
    covariance: np.ndarray,
    blocks: Sequence[slice],
    estimated: Sequence[bool],
) -> bool:
    """Update each random effect's variance (Schall 1991), and say whether all have settled."""
    settled = True
    for block in (block for block, own in zip(blocks, estimated, strict=True) if own):
        old = precision[block.start]
        degrees = (1 - old * covariance.diagonal()[block]).sum()
        # The precision is capped at 1e4, where the levels differ by about 1% or less.
        precision[block] = new = np.clip(degrees / (point[block] @ point[block] + 1e-12), 1, 1e4)
        settled &= bool(exp(-0.1) < new / old < exp(0.1))
    return settled


def _nelson_aalen(start: np.ndarray, end: np.ndarray, failed: np.ndarray) -> np.ndarray:
    """The cumulative hazard between the two ends of each life."""
    ages = np.sort(end[failed])
    at_risk = np.searchsorted(np.sort(start), ages) - np.searchsorted(np.sort(end), ages)
    hazard = np.append(0, np.cumsum(1 / np.maximum(at_risk, 1)))
    before, after = (hazard[np.searchsorted(ages, at, "right")] for at in (start, end))
    return np.asarray(after - before)
