"""Which vehicle types need a life model of their own."""

from math import log

import polars as pl

from analytics.life.fitting import Fit, fit_at
from analytics.life.newton import NoEstimate
from transforms.life_models.observations import observations
from transforms.segments import OTHER, POOLED

FEWEST_FAILURES = 30
# On top of the BIC's price for two more parameters, since every type gets a try.
MARGIN = 4.0
LEAST_DIFFERENCE = 0.1

Types = list[str | None]


def split_by_type(rows: pl.DataFrame, pooled: Fit) -> dict[str, Types]:
    """The types of each segment, or nothing if all are alike.

    The type that differs most from the rest leaves the pool, for as long as one clearly does.
    """
    pool: Types = rows["vehicle_type"].unique().sort().to_list()
    segments: dict[str, Types] = {}
    while len(pool) > 1:
        pooled_rows = rows.filter(of_types(pool))
        gains = {name: _gain(pooled_rows, name, pooled) for name in pool if name is not None}
        odd = max(gains, key=gains.__getitem__)
        if gains[odd] <= 0:
            break
        segments[_name(odd)] = [odd]
        pool.remove(odd)
    if segments:
        segments[_name(pool[0]) if len(pool) == 1 and pool[0] else OTHER] = pool
    return segments


def of_types(types: Types) -> pl.Expr:
    return pl.col("vehicle_type").is_in(
        pl.Series(types, dtype=pl.String).implode(), nulls_equal=True
    )


def _name(vehicle_type: str) -> str:
    return f"{vehicle_type} (type)" if vehicle_type in (POOLED, OTHER) else vehicle_type


def _gain(rows: pl.DataFrame, vehicle_type: str, pooled: Fit) -> float:
    own = of_types([vehicle_type])
    samples = [observations(some) for some in (rows.filter(own), rows.filter(~own), rows)]
    if min(one.failures for one in samples) < FEWEST_FAILURES:
        return 0
    try:
        apart, rest, together = (
            fit_at(one, pooled.family, pooled.threshold, pooled.log_parameters) for one in samples
        )
    except NoEstimate:
        return 0
    lives = [(one.life.mean(), one.life.b10()) for one in (apart, rest)]
    if max(abs(log(a / b)) for a, b in zip(*lives, strict=True)) < LEAST_DIFFERENCE:
        return 0
    better = apart.log_likelihood + rest.log_likelihood - together.log_likelihood
    return 2 * better - 2 * log(together.failures) - MARGIN
