"""A part's rows of lifetimes, as the mathematics takes them."""

from datetime import timedelta

import numpy as np
import polars as pl

from analytics.life.fitting.diagnostics import Trend, life_trend
from analytics.life.lifetimes import FAILURES_FOR_A_SHAPE, Lifetimes, Sightings, Stretches
from analytics.numerics.year import DAYS_PER_YEAR, LAST_YEAR_DAYS
from transforms.life_models.settings import LifeSettings

# The renewal likelihood assumes that parts ran to failure before the records. That is doubted if
# over this share of the first year's replacements were planned.
MOST_PLANNED_SHARE = 0.2
# Beyond this many, lives are rounded to a part in a thousand, since equal ones are fitted as one.
MANY_LIVES = 20_000
# Failures that rise by this many standard errors over the records are those of a young fleet. A
# steady fleet's do so for one part in 4,000.
_RISING = 3.5
# Records of fewer days count as short. On our simulators, a year's can miss that a vehicle has two
# of a part or that some have none, and three years' do not.
_SHORT_DAYS = 550
_UNKNOWN_AGE = pl.col("start") == "unknown"
# A place's first life in the records, which did not begin with a recorded replacement.
FIRST = pl.col("start") != "replacement"
FAILED = pl.col("ending") == "failure"
RUNNING = pl.col("ending") == "running"
REPLACED = pl.col("ending").is_in(["failure", "preventive", "accident"])
# The life ended before its vehicle began to take work elsewhere, if it ever did.
WHILE_TRUSTED = (pl.col("life") <= pl.col("trusted_life")).fill_null(True)
_PAST_USE = pl.when(_UNKNOWN_AGE).then(pl.col("vehicle_usage").fill_null(np.inf)).otherwise(0.0)
_WINDOW = pl.max_horizontal("window_use", "life").cast(pl.Float64)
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
    "is_recall": pl.lit(False),
    "roadside": pl.lit(None, pl.Boolean),
    "units": pl.lit(1.0),
    "followed_by": pl.lit(None, pl.String),
    "fitted_by": pl.lit(None, pl.String),
    "supplier": pl.lit(None, pl.String),
    "trusted_life": pl.lit(None, pl.Float64),
    "share_elsewhere": pl.lit(0.0),
    "missed_share": pl.lit(0.0),
    "reading": pl.lit(None, pl.Float64),
    # These are the models' own. `pace.py` and `elsewhere.py` say what they mean.
    "pace": pl.lit(1.0),
    "next_pace": pl.lit(1.0),
    "seen_share": pl.lit(1.0),
    "seen_today": pl.lit(1.0),
}


def with_details(lifetimes: pl.DataFrame) -> pl.DataFrame:
    """The lives with every column of `part_lifetimes`, for a caller that made its own table."""
    present = set(lifetimes.columns)
    absent = {name: value for name, value in _PLAIN.items() if name not in present}
    return lifetimes.with_columns(**absent) if absent else lifetimes


def watched_rows(lifetimes: pl.DataFrame) -> pl.DataFrame:
    """The lives that can be fitted, each censored where its vehicle is believed to have left."""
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
    rows = with_details(rows)
    # A part's fits call this some ten times, and masks are quicker than a filter for each subset.
    life, entry, last_working, selected = (
        rows[name].to_numpy() for name in ("life", "entry", "last_working", "selected")
    )
    past, window, failed, unknown, first, replaced = arrays(
        rows, _PAST_USE, _WINDOW, FAILED, _UNKNOWN_AGE, FIRST, REPLACED
    )
    sighted, fitted = first & (selected | (share != 1)), ~first | replaced | (share == 1)
    aged, unaged = np.flatnonzero(fitted & ~unknown), np.flatnonzero(fitted & unknown)
    is_inspected = not np.isnan(last_working[aged]).all()
    stretches = Stretches(past[unaged], life[unaged], failed[unaged], entry[unaged])
    seen = Sightings(
        past[sighted], window[sighted], entry[sighted], replaced[sighted], selected[sighted], share
    )
    return Lifetimes(
        life[aged],
        failed[aged],
        entry[aged],
        count=np.ones(len(aged)),
        last_working=np.fmin(last_working, life)[aged] if is_inspected else None,
        stretches=stretches if len(unaged) else None,
        sightings=seen if sighted.any() else None,
        seen_share=float(rows["seen_share"][0]) if fitted.any() else 1.0,
    )


def sightings(first_rows: pl.DataFrame, share: float | None = None) -> Sightings:
    """Whether the part was replaced in the place of each of these first lives."""
    past, length, entry, seen, selected = arrays(
        first_rows, _PAST_USE, _WINDOW, "entry", REPLACED, "selected"
    )
    return Sightings(past, length, entry, seen, selected, share)


def past_use(first_rows: pl.DataFrame) -> np.ndarray:
    """Each vehicle's use before the origin of its first life; infinite where that is unknown."""
    return arrays(first_rows, _PAST_USE)[0]


def arrays(rows: pl.DataFrame, *columns: str | pl.Expr) -> list[np.ndarray]:
    """These columns or expressions as NumPy arrays."""
    named = {str(at): column for at, column in enumerate(columns)}
    return [column.to_numpy() for column in rows.select(**named)]


def count(rows: pl.DataFrame, condition: pl.Expr) -> int:
    """How many rows meet the condition. A filter would copy some fifty columns to say so."""
    return int(rows.select(condition.sum()).item())


def plain_lives(rows: pl.DataFrame, share: float | None) -> pl.DataFrame:
    """The lives that are a fair sample as they stand, for tests and for Kaplan-Meier."""
    return rows.filter(~FIRST | (~pl.col("selected") & (share == 1)))


def comeback_window(rows: pl.DataFrame) -> float:
    """The usual use after a replacement in which another one would be counted as a comeback."""
    (entries,) = arrays(rows, pl.col("entry").filter(~FIRST))
    return float(np.median(entries)) if len(entries) else 0.0


def trend_in(rows: pl.DataFrame) -> Trend | None:
    """The trend of the failure rate with the date of fitting, tested within each vehicle type.

    Otherwise a changing mix of types would look like a trend. Small types are taken together.
    """
    dated, kind = rows.drop_nulls("start_date"), pl.col("vehicle_type")
    has_enough = FAILED.sum().over(kind) >= FAILURES_FOR_A_SHAPE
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
    return 2 * lives["last_working"].count() > count(lives, FAILED)


def has_steady_paces(rows: pl.DataFrame) -> bool:
    """Whether each vehicle's parts all have one pace, as renewal theory needs."""
    return not count(rows, pl.col("pace") != pl.col("pace").first().over("vehicle"))


def runs_to_failure(rows: pl.DataFrame) -> bool:
    """Whether few of the first year's replacements were planned, as renewal theory assumes."""
    replaced, day = pl.col("ending").is_in(["failure", "preventive"]), pl.col("end_date")
    in_first_year = replaced & (day <= day.filter(replaced).min() + timedelta(LAST_YEAR_DAYS))
    early, planned = rows.select(
        early=in_first_year.sum(), planned=(in_first_year & ~FAILED).sum()
    ).row(0)
    return bool(planned <= MOST_PLANNED_SHARE * early)


def _is_steady(rows: pl.DataFrame) -> bool:
    """Whether the vehicles of unknown age can be taken as old, by Laplace's test for a rise.

    Its variance is taken between vehicles, since one vehicle's failures may come in bursts.
    """
    start, end = pl.col("watched_from"), pl.col("end_date").cast(pl.Int32)
    *columns, aged = arrays(rows, "vehicle", start, end, FAILED, "aged")
    vehicle, first, last, failed = (column[~aged] for column in columns)
    days, centres = last - first, (first + last) / 2
    if not days.sum():
        return False
    middle = days @ centres / days.sum()
    expected = failed.sum() * days / days.sum()
    scores = np.bincount(vehicle, failed * (last - middle) - expected * (centres - middle))
    return bool(scores.sum() < _RISING * np.sqrt(scores @ scores))
