"""A part's rows of lifetimes, as the mathematics takes them."""

from datetime import timedelta

import numpy as np
import polars as pl

from analytics.life.diagnostics import Trend, life_trend
from analytics.life.lifetimes import Lifetimes, Stretches
from transforms.life_models.settings import LifeSettings
from transforms.months import DAYS_PER_YEAR

# A workshop that was replacing this share early when the records began did so before them too.
MOST_PLANNED_SHARE = 0.2
# So many lives are rounded to a part in a thousand, since equal lives are fitted as one.
MANY_LIVES = 20_000
_UNKNOWN_AGE = pl.col("start") == "unknown"


def usable_rows(lifetimes: pl.DataFrame, settings: LifeSettings) -> pl.DataFrame:
    lifetimes = lifetimes.with_columns(life="credited_life")
    if len(lifetimes) > MANY_LIVES:
        lifetimes = lifetimes.with_columns(
            ((pl.col("life", "entry").log() * 1000).round() / 1000).exp()
        )
    rows = lifetimes.filter(pl.col("life") > pl.col("entry"))
    if settings.method == "complete":
        return rows.filter(start="replacement", ending="failure").with_columns(entry=0.0)
    if settings.renewal_likelihood and _ran_to_failure_before(rows):
        return rows.filter(~_UNKNOWN_AGE | pl.col("vehicle_usage").is_not_null())
    return rows.filter(~_UNKNOWN_AGE)


def observations(rows: pl.DataFrame) -> Lifetimes:
    def arrays(of: pl.DataFrame) -> list[np.ndarray]:
        return [one.to_numpy() for one in (of["life"], of["ending"] == "failure", of["entry"])]

    known, unknown = rows.filter(~_UNKNOWN_AGE), rows.filter(_UNKNOWN_AGE)
    stretches = Stretches(unknown["vehicle_usage"].to_numpy(), *arrays(unknown))
    life, failed, entry = arrays(known)
    return Lifetimes(
        life, failed, entry, np.ones(len(known)), None, stretches if len(unknown) else None
    )


def trend_in(rows: pl.DataFrame) -> Trend | None:
    """Types are kept apart, or a fleet whose mix changes would seem to have a trend."""
    by_type = rows.drop_nulls("start_date").partition_by("vehicle_type")
    return life_trend(
        (observations(own), own["start_date"].cast(pl.Int32).to_numpy() / DAYS_PER_YEAR)
        for own in by_type
    )


def _ran_to_failure_before(rows: pl.DataFrame) -> bool:
    """The renewal likelihood takes every replacement before the records to be a failure."""
    replaced = rows.filter(pl.col("ending").is_in(["failure", "preventive"]))
    early = replaced.filter(pl.col("end_date") <= pl.col("end_date").min() + timedelta(365))
    return bool((early["ending"] == "preventive").sum() <= MOST_PLANNED_SHARE * len(early))
