"""Segments by a fit for each vehicle type. A run takes them from the regression on all factors."""

from contextlib import suppress
from math import log

import polars as pl

from analytics.life.distributions import Life
from analytics.life.fitting.maximum_likelihood import Fit, fit_at
from analytics.life.lifetimes import FAILURES_FOR_A_SHAPE
from analytics.numerics.newton import NoEstimate
from transforms.life_models.observations import observations
from transforms.life_models.segments import LEAST_DIFFERENCE, Types, of_types, segments_of

# On top of the BIC's price for two more parameters, since every type gets a try.
MARGIN = 4.0
# Each try is a fit. A type that differs shows in its failures per use, so the furthest few serve.
_MOST_TRIED = 8


def split_by_type(rows: pl.DataFrame, pooled: Fit, share: float | None = 1.0) -> dict[str, Types]:
    """The types of each segment, or nothing if all are alike.

    The type that differs most from the rest leaves the pool, for as long as one clearly does.
    `share` is that of the places which have the part, as `observations` takes it.
    """
    pool: Types = rows["vehicle_type"].unique().sort().to_list()
    apart = []
    while len(pool) > 1:
        gains = _gains(rows.filter(of_types(pool)), pool, pooled, share)
        if max(gains.values(), default=0) <= 0:
            break
        apart.append(max(gains, key=gains.__getitem__))
        pool.remove(apart[-1])
    return segments_of(apart, pool)


def _gains(rows: pl.DataFrame, types: Types, pooled: Fit, share: float | None) -> dict[str, float]:
    """By how much the BIC gains if a type is fitted apart from the rest."""

    def refit(some: pl.DataFrame) -> Fit | None:
        data = observations(some, share)
        with suppress(NoEstimate):
            if data.failures >= FAILURES_FOR_A_SHAPE:
                return fit_at(data, pooled.family, pooled.threshold, pooled.log_parameters)
        return None

    together, gains = refit(rows), {}
    for name in _worth_a_fit(rows, types):
        apart = together and refit(rows.filter(of_types([name])))
        if not together or not apart:
            continue
        # The rest lie on the other side of the whole, by about this much less. If that leaves the
        # two far too alike, the rest need no fit.
        others = 1 - apart.failures / together.failures
        if _difference(apart.life, together.life) < 0.6 * LEAST_DIFFERENCE * others:
            continue
        rest = refit(rows.filter(~of_types([name])))
        if rest and _difference(apart.life, rest.life) > LEAST_DIFFERENCE:
            better = apart.log_likelihood + rest.log_likelihood - together.log_likelihood
            gains[name] = 2 * better - 2 * log(together.failures) - MARGIN
    return gains


def _worth_a_fit(rows: pl.DataFrame, types: Types) -> list[str]:
    """The types with failures enough, or those of them that stray furthest from the usual rate."""
    failures, use = pl.col("failures"), pl.col("use")
    expected = use * failures.sum() / use.sum()
    found = (
        rows.group_by("vehicle_type")
        .agg(
            failures=(pl.col("ending") == "failure").sum(),
            use=(pl.col("life") - pl.col("entry")).sum(),
        )
        .with_columns(stray=(failures - expected) ** 2 / expected)
        .filter(failures >= FAILURES_FOR_A_SHAPE, pl.col("vehicle_type").is_not_null())
        .sort(-pl.col("stray"), "vehicle_type")
    )
    tried = set(found["vehicle_type"].head(_MOST_TRIED))
    return [name for name in types if name and name in tried]


def _difference(life: Life, other: Life) -> float:
    return max(abs(log(life.mean() / other.mean())), abs(log(life.b10() / other.b10())))
