"""What moves one part's life: the pace of each of its lives, and the rows that say why."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import exp, log

import numpy as np
import polars as pl

from analytics.life.distributions import Life, Weibull
from analytics.life.factors.regression import Observed, SetSpells, SingleLives
from analytics.life.factors.selection import (
    FEWEST_FAILURES_FOR_A_FACTOR,
    OWN_RECORD,
    Effects,
    Factor,
    Histories,
    find_effects,
)
from analytics.life.fitting.maximum_likelihood import Fit
from analytics.life.lifetimes import FAILURES_FOR_A_SHAPE
from analytics.numerics.ranges import margin_factor
from transforms.base.months import day_of
from transforms.base.part_settings import PartSettings
from transforms.cleaning.traits import VEHICLE_TYPE
from transforms.life_models.candidates import Candidate, candidates, of_record
from transforms.life_models.carriers import find_carriers
from transforms.life_models.observations import FAILED, FIRST, arrays, count, past_use, plain_lives
from transforms.life_models.pace import about_their_mean, at_pace
from transforms.life_models.pooled import Pooled
from transforms.life_models.segments import LEAST_DIFFERENCE, Types, segments_of
from transforms.life_models.settings import LifeSettings
from transforms.reading.text import fold
from transforms.warehouse.results import Row

# A type gets a segment if it lies this many standard errors from the rest, as one in a thousand
# does by chance.
_APART = 3.3
# If at least this share of the vehicles have the part, those that probably lack it are dropped and
# the others' first lives are used. Below it, no first life is.
_NEARLY_ALL = 0.97


@dataclass(frozen=True)
class Factors:
    """The factors in use for one part."""

    rows: Sequence[Row] = ()
    """Those of mart.life_factors, but for the part's code."""
    paces: tuple[np.ndarray, np.ndarray] | None = None
    """For each life, its pace and that of a part fitted in its place today."""
    types: Mapping[str, Types] = field(default_factory=dict)
    """The types of each segment, where some differ enough to be advised apart."""
    error: float = 0.0
    """The standard error of the log of today's mean life, with the doubt about the factors."""
    vehicles_may_differ: bool = False

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(row["factor"] for row in self.rows))

    def applied_to(self, lifetimes: pl.DataFrame) -> pl.DataFrame:
        """The same lives that the factors were sought in, each at its pace."""
        if self.paces is None:
            return lifetimes
        pace, next_pace = (pl.lit(pl.Series(values)) for values in self.paces)
        return about_their_mean(at_pace(lifetimes, pace, next_pace))


def find_factors(
    lifetimes: pl.DataFrame,
    pooled: Pooled,
    settings: LifeSettings,
    known: PartSettings,
    kept: Collection[str],
) -> Factors:
    """Choose the factors that move the part's life, and estimate their effects.

    `pooled` is the model with no factor, whose lives have their `row` in `lifetimes`. `kept` are
    the factors that the previous report used.
    """
    is_set, rows = pooled.layout.hidden > 1, _rows_to_compare(pooled)
    failures = count(rows, FAILED)
    if (
        pooled.estimate is None
        or settings.method != "censored"
        or failures < FEWEST_FAILURES_FOR_A_FACTOR
    ):
        return Factors()
    forbidden = {*map(fold, (*settings.not_factors, *known.not_factors))}
    forbidden |= set() if settings.by_vehicle_type else {VEHICLE_TYPE}
    offered = {
        candidate.factor.name: candidate
        for candidate in candidates(lifetimes, of_fittings=not is_set)
        if fold(candidate.factor.name) not in forbidden
    }
    days = lifetimes.select("vehicle", "watched_from", "end_date").cast(pl.Int64)
    histories = Histories(
        observed=_observed(rows, pooled, pooled.estimate.life),
        fitted=rows["row"].to_numpy().astype(int),
        vehicle=days["vehicle"].to_numpy(),
        start_day=days["watched_from"].to_numpy(),
        end_day=days["end_date"].to_numpy(),
    )
    wanted = {*map(fold, (*settings.factors, *known.factors))}
    weibull = pooled.estimate.fits.get("weibull")
    effects = find_effects(
        histories,
        [candidate.factor for candidate in offered.values()],
        _as_weibull(weibull.life if isinstance(weibull, Fit) else pooled.estimate.life),
        [name for name in (*offered, OWN_RECORD) if fold(name) in wanted],
        kept,
        own_record=not is_set and OWN_RECORD not in forbidden,
    )
    if not effects.factors:
        return Factors(vehicles_may_differ=effects.vehicles_may_differ)
    used = [_in_use(factor, offered.get(factor.name)) for factor in effects.factors]
    return _Described(effects, lifetimes, histories).factors(used)


def _rows_to_compare(pooled: Pooled) -> pl.DataFrame:
    """The lives to regress on. A vehicle that lacks the part must not pass for a gentle one."""
    rows, share = pooled.rows, pooled.share
    if pooled.layout.hidden > 1:
        return rows.filter(~pl.col("selected") & (share == 1))
    if share is None and pooled.estimate and count(rows, FIRST):
        chances = find_carriers(rows, pooled.cycle or pooled.estimate.life, None).vehicles
        if chances["stands_for"].clip(0, 1).to_numpy().mean() >= _NEARLY_ALL:
            lacking = chances.filter(pl.col("stands_for") < 0.5)
            return plain_lives(rows.join(lacking, "vehicle", "anti", maintain_order="left"), 1)
    return plain_lives(rows, share)


def _observed(rows: pl.DataFrame, pooled: Pooled, life: Life) -> Observed:
    def numbers(value: str | pl.Expr) -> np.ndarray:
        return rows.select(value).to_series().cast(pl.Float64).to_numpy()

    (failed,) = arrays(rows, FAILED)
    if pooled.layout.hidden > 1:  # a set whose age is not known is taken to be many lives old
        end = numbers("set_age").clip(0) + 10 * life.mean() * ~rows["aged"].to_numpy()
        places = numbers(pooled.layout.places_renewed.fill_null(1))
        start = (end - numbers("watched_use")).clip(0)
        return SetSpells(start, end, failed * places, pooled.layout.hidden)
    return SingleLives(
        numbers("life"),
        failed,
        numbers("entry"),
        numbers(pl.min_horizontal("last_working", "life")),
        np.where((rows["start"] == "unknown").to_numpy(), past_use(rows), np.nan),
        seen_share=rows["seen_share"][0],
    )


def _as_weibull(life: Life) -> Weibull:
    """The Weibull with the same 10% and 63% quantiles as this life."""
    early, scale = life.ppf(np.array([0.1, 1 - exp(-1)])).tolist()
    return Weibull(log(-log(0.9)) / log(early / scale), scale)


def _in_use(factor: Factor, offered: Candidate | None) -> Candidate:
    if offered is None:
        return of_record(factor)
    if factor.kind != "step":
        return offered
    day = day_of(int(factor.cuts[0]))
    labels, shown = [f"before {day}", f"since {day}"], np.array([-np.inf, np.inf])
    return replace(offered, factor=factor, labels=labels, shown=shown)


class _Described:
    """The effects as life ratios, relative to the mean of parts fitted today in running places."""

    def __init__(self, effects: Effects, lifetimes: pl.DataFrame, histories: Histories) -> None:
        self._effects, self._histories, self._lifetimes = effects, histories, lifetimes
        running = (lifetimes["ending"] == "running").to_numpy()
        self._running = running | ~running.any()

    def factors(self, used: Sequence[Candidate]) -> Factors:
        effects, today = self._effects, np.zeros(len(self._lifetimes))
        for candidate in used:
            own = effects.of(candidate.factor, candidate.today)
            today += np.log(np.exp(own).mean()) if candidate.is_mix else own
        # The gradient of the log of today's mean life in the shape, scale and coefficients.
        gradient = np.concatenate([[0, 1], *(self._usual(candidate)[1] for candidate in used)])
        by_type = next((one for one in used if one.factor.name == VEHICLE_TYPE), None)
        return Factors(
            rows=[row for candidate in used for row in self._rows(candidate)],
            paces=(np.exp(-effects.log_ratios(len(today))), np.exp(-today)),
            types=self._types_apart(by_type) if by_type else {},
            error=float(gradient @ effects.regression.covariance @ gradient) ** 0.5,
            vehicles_may_differ=effects.vehicles_may_differ,
        )

    def _usual(self, candidate: Candidate) -> tuple[float, np.ndarray]:
        """The log of the factor's mean multiple today, and its gradient in the coefficients."""
        values = candidate.today if candidate.is_mix else candidate.today[self._running]
        multiples = np.exp(self._effects.of(candidate.factor, values))
        gradient = candidate.factor.design(values).T @ multiples / multiples.sum()
        return log(multiples.mean()), gradient

    def _covariance(self, factor: Factor) -> np.ndarray:
        block = self._effects.block(factor)
        return np.asarray(self._effects.regression.covariance[2:, 2:][block, block])

    def _failures(self, candidate: Candidate) -> np.ndarray:
        """The failures of each class, or on each side of the date."""
        factor, failures = candidate.factor, self._histories.observed.failures
        counts = factor.design(factor.values[self._histories.fitted]).T @ failures
        return np.asarray(
            counts if candidate.kind == "class" else [failures.sum() - counts[0], *counts]
        )

    def _rows(self, candidate: Candidate) -> list[Row]:
        factor, (usual, gradient) = candidate.factor, self._usual(candidate)
        logs = self._effects.of(factor, candidate.shown) - usual
        contrasts = factor.design(candidate.shown).toarray() - gradient
        errors = np.sqrt(((contrasts @ self._covariance(factor)) * contrasts).sum(1).clip(0))
        counts = self._failures(candidate) if candidate.kind in ("class", "date") else None
        return [
            {
                "factor": factor.name,
                "level": label,
                "life_ratio": exp(logs[at]),
                "life_ratio_low": exp(logs[at]) / margin_factor(errors[at]),
                "life_ratio_high": exp(logs[at]) * margin_factor(errors[at]),
                "kind": candidate.kind,
                "value": float(label) if candidate.kind == "measure" else None,
                "changed_on": day_of(int(factor.cuts[0])) if candidate.kind == "date" else None,
                "failures": None if counts is None else int(counts[at]),
            }
            for at, label in enumerate(candidate.labels)
        ]

    def _types_apart(self, candidate: Candidate) -> dict[str, Types]:
        """The segments: the type that differs most is set apart, until none clearly differs."""
        logs = self._effects.of(candidate.factor, candidate.shown)
        failures = self._failures(candidate)
        covariance, apart = self._covariance(candidate.factor), list[str]()
        while True:
            scores = {}
            for at in np.flatnonzero(failures >= FAILURES_FOR_A_SHAPE).tolist():
                if (rest := failures.sum() - failures[at]) >= FAILURES_FOR_A_SHAPE:
                    contrast = np.where(np.arange(len(logs)) == at, 1, -failures / rest)
                    if (gap := abs(contrast @ logs)) > LEAST_DIFFERENCE:
                        scores[at] = gap / (contrast @ covariance @ contrast) ** 0.5
            if max(scores.values(), default=0) < _APART:
                return segments_of(apart, self._lifetimes["vehicle_type"].unique().sort().to_list())
            odd = max(scores, key=scores.__getitem__)
            apart.append(candidate.labels[odd])
            failures[odd] = 0
