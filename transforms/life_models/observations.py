"""A part's rows of lifetimes, as the mathematics takes them."""

from datetime import timedelta

import numpy as np
import polars as pl

from analytics.life.fitting.diagnostics import Trend, life_trend
from analytics.life.lifetimes import FAILURES_FOR_A_SHAPE, Lifetimes, Sightings, Stretches
from transforms.base.months import DAYS_PER_YEAR
from transforms.life_models.settings import LifeSettings

# A workshop that was replacing this share early when the records began did so before them too.
MOST_PLANNED_SHARE = 0.2
# So many lives are rounded to a part in a thousand, since equal lives are fitted as one.
MANY_LIVES = 20_000
# Failures that rise by this many standard errors over the records are those of a young fleet. A
# steady fleet's do so for one part in 4,000.
_RISING = 3.5
# On our simulators a year's records still miss a second place or a part's absence. Three do not.
_SHORT_DAYS = 550
_UNKNOWN_AGE = pl.col("start") == "unknown"
FIRST = pl.col("start") != "replacement"
REPLACED = pl.col("ending").is_in(["failure", "preventive", "accident"])
# What the columns that `part_lifetimes` adds are taken to be in a plain table of lives.
_PLAIN = {
    "vehicle": pl.int_range(pl.len()),
    "position": pl.lit(None, pl.String),
    "daily_usage": pl.lit(0.0),
    "fitted": pl.lit(True),
    "sibling": pl.lit(False),
    "unproven": pl.lit(False),
    "selected": pl.lit(False),
    "last_working": pl.lit(None, pl.Float64),
    "window_use": pl.col("life"),
    "watched_from": pl.col("end_date").cast(pl.Int32),
    "watched_use": pl.col("life"),
    "recent_use": pl.lit(0.0),
    "recent": pl.lit(False),
    "set_age": pl.col("life"),
    "aged": pl.lit(False),
    "assumed": pl.lit(False),
    "roadside": pl.lit(None, pl.Boolean),
    "units": pl.lit(1.0),
    "followed_by": pl.lit(None, pl.String),
    "fitted_by": pl.lit(None, pl.String),
    "supplier": pl.lit(None, pl.String),
    "trusted_life": pl.lit(None, pl.Float64),
    "share_elsewhere": pl.lit(0.0),
    "missed_share": pl.lit(0.0),
    "reading": pl.lit(None, pl.Float64),
    # These are the models' own. `_pace.py` and `_elsewhere.py` say what they mean.
    "pace": pl.lit(1.0),
    "next_pace": pl.lit(1.0),
    "seen_share": pl.lit(1.0),
    "seen_today": pl.lit(1.0),
}
_OBSERVED = (
    "start",
    "ending",
    "life",
    "entry",
    "last_working",
    "selected",
    "window_use",
    "vehicle_usage",
    "seen_share",
)


def with_details(lifetimes: pl.DataFrame) -> pl.DataFrame:
    """The lives with every column of `part_lifetimes`, for a caller that made its own table."""
    absent = _PLAIN.keys() - set(lifetimes.columns)
    return (
        lifetimes.with_columns(**{k: v for k, v in _PLAIN.items() if k in absent})
        if absent
        else lifetimes
    )


def watched_rows(lifetimes: pl.DataFrame) -> pl.DataFrame:
    """The lives that tell something, each as long as its vehicle is believed to have stayed."""
    lifetimes = _while_trusted(with_details(lifetimes).with_columns(life="credited_life"))
    if len(lifetimes) > MANY_LIVES:
        lifetimes = lifetimes.with_columns(
            ((pl.col("life", "entry").log() * 1000).round() / 1000).exp()
        )
    # Of a vehicle that is known only by this part, the places with no failure are a biased sample.
    unfailed_by_chance = pl.col("selected") & FIRST & ~REPLACED
    return lifetimes.filter("fitted", pl.col("life") > pl.col("entry"), ~unfailed_by_chance)


def _while_trusted(lives: pl.DataFrame) -> pl.DataFrame:
    """The lives, cut short where their vehicles began to take work elsewhere."""
    if not lives["trusted_life"].count():
        return lives
    trusted = pl.col("trusted_life")
    cut = (pl.col("life") - trusted).clip(0).fill_null(0)
    return lives.with_columns(
        pl.col("life", "watched_use", "set_age") - cut,
        ending=pl.when(cut > 0)
        .then(pl.lit("unwatched", lives["ending"].dtype))
        .otherwise("ending"),
        window_use=pl.min_horizontal("window_use", trusted),
        last_working=pl.when(cut == 0).then("last_working"),
    )


def usable_rows(lifetimes: pl.DataFrame, settings: LifeSettings) -> pl.DataFrame:
    """The lives to fit. Those of unknown age are among them if the renewal likelihood holds."""
    rows = watched_rows(lifetimes)
    if settings.method == "complete":
        return rows.filter(start="replacement", ending="failure").with_columns(entry=0.0)
    exact = rows["last_working"].null_count() == len(rows)
    if not (settings.renewal_likelihood and exact and runs_to_failure(rows)):
        return rows.filter(~_UNKNOWN_AGE)
    if _is_steady(rows):
        return rows
    return rows.filter(~_UNKNOWN_AGE | pl.col("vehicle_usage").is_not_null())


def observations(rows: pl.DataFrame, share: float | None = 1.0) -> Lifetimes:
    """The rows as arrays. `share` is that of the places with the part; None to estimate it."""

    def arrays(of: pl.DataFrame) -> list[np.ndarray]:
        return [
            column.to_numpy() for column in (of["life"], of["ending"] == "failure", of["entry"])
        ]

    rows = with_details(rows).select(_OBSERVED)
    sighted = rows.filter(FIRST, pl.col("selected") | (share != 1))
    if share != 1:
        rows = rows.filter(~FIRST | REPLACED)
    known, unknown = rows.filter(~_UNKNOWN_AGE), rows.filter(_UNKNOWN_AGE)
    stretches = Stretches(past_use(unknown), *arrays(unknown))
    life, failed, entry = arrays(known)
    checked = known["last_working"]
    return Lifetimes(
        life,
        failed,
        entry,
        np.ones(len(known)),
        np.fmin(checked.to_numpy(), life) if checked.count() else None,
        stretches if len(unknown) else None,
        sightings(sighted, share) if len(sighted) else None,
        float(rows["seen_share"][0]) if len(rows) else 1.0,
    )


def sightings(first_rows: pl.DataFrame, share: float | None = None) -> Sightings:
    """Whether the part was replaced in the place of each of these first lives."""
    columns = first_rows.select(
        pl.max_horizontal("window_use", "life").cast(pl.Float64), "entry", REPLACED, "selected"
    )
    length, entry, seen, selected = (column.to_numpy() for column in columns)
    return Sightings(past_use(first_rows), length, entry, seen, selected, share)


def past_use(first_rows: pl.DataFrame) -> np.ndarray:
    """Each vehicle's use before the origin of its first life; infinite where that is unknown."""
    past = pl.when(_UNKNOWN_AGE).then(pl.col("vehicle_usage").fill_null(np.inf)).otherwise(0.0)
    return first_rows.select(past).to_series().to_numpy()


def plain_lives(rows: pl.DataFrame, share: float | None) -> pl.DataFrame:
    """The lives that are a fair sample as they stand, for tests and for Kaplan-Meier."""
    return rows.filter(~FIRST | (~pl.col("selected") & (share == 1)))


def trend_in(rows: pl.DataFrame) -> Trend | None:
    """Types are kept apart, or a fleet whose mix changes would seem to have a trend."""
    dated, kind = rows.drop_nulls("start_date"), pl.col("vehicle_type")
    has_enough = (pl.col("ending") == "failure").sum().over(kind) >= FAILURES_FOR_A_SHAPE
    by_type = dated.with_columns(stratum=pl.when(has_enough).then(kind)).partition_by("stratum")
    return life_trend(
        (observations(own), own["start_date"].cast(pl.Int32).to_numpy() / DAYS_PER_YEAR)
        for own in by_type
    )


def is_watched_briefly(rows: pl.DataFrame, days: int = _SHORT_DAYS) -> bool:
    """Whether these lives were watched too briefly to show who has the part, and how many."""
    first, last = pl.col("watched_from"), pl.col("end_date").cast(pl.Int32)
    # A caller's plain table of lives does not say when they were watched.
    is_short = (first < last).any() & (last.max() - first.min() < days)
    return bool(rows.select(is_short).item())


def is_found_at_inspections(lives: pl.DataFrame) -> bool:
    """Whether most failures are known only to have come between two services."""
    return 2 * lives["last_working"].count() > len(lives.filter(ending="failure"))


def has_steady_paces(rows: pl.DataFrame) -> bool:
    """Whether each vehicle's parts all have one pace, as renewal theory needs."""
    return bool(
        rows.select((pl.col("pace") == pl.col("pace").first().over("vehicle")).all()).item()
    )


def runs_to_failure(rows: pl.DataFrame) -> bool:
    """Whether few were replaced early at first. The renewal likelihood assumes that none were."""
    replaced = rows.filter(pl.col("ending").is_in(["failure", "preventive"]))
    early = replaced.filter(pl.col("end_date") <= pl.col("end_date").min() + timedelta(365))
    return bool((early["ending"] == "preventive").sum() <= MOST_PLANNED_SHARE * len(early))


def _is_steady(rows: pl.DataFrame) -> bool:
    """Whether the vehicles of unknown age can be taken as old, by Laplace's test for a rise.

    Its variance is taken between vehicles, since one vehicle's failures may come in bursts.
    """
    start, end = pl.col("watched_from"), pl.col("end_date").cast(pl.Int32)
    days, failed = (end - start).cast(pl.Float64), pl.col("ending") == "failure"
    middle = (days * (start + end) / 2).sum() / days.sum()
    lateness = failed * (end - middle) - failed.sum() / days.sum() * days * (
        (start + end) / 2 - middle
    )
    unaged = rows.filter(~pl.col("aged")).select("vehicle", lateness=lateness)
    scores = unaged.group_by("vehicle").sum()["lateness"].to_numpy()
    return bool(scores.sum() < _RISING * np.sqrt(scores @ scores))
