"""Which vehicles have a part, where not all of them do."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from analytics.life.distributions import Life
from analytics.life.fitting.carriers import likeliest_share, share_gain
from analytics.life.fitting.maximum_likelihood import Fit, Fits, fit_or_reason
from analytics.life.renewal_grid import RenewalGrid
from transforms.life_models.observations import (
    FIRST,
    REPLACED,
    arrays,
    count,
    observations,
    sightings,
    with_details,
)

# Only some vehicles are taken to have a part if that raises the log-likelihood by this much. Chance
# gives that for about one part in a thousand.
LEAST_GAIN = 5.0
# A vehicle that was never seen with the part is planned for only if it this probably has it. Then
# at most one such line in ten names a part that is not there.
LISTED_CHANCE = 0.9
# A vehicle that is known only by this part stands for 1 / (1 - S) vehicles, where S is its chance
# of no failure. S is capped here, so that one stands for ten at most.
_MOST_UNSEEN = 0.9
# A type with fewer vehicles takes the fleet's share, since its own would be a fifth out either way.
_FEWEST_OF_A_TYPE = 20


@dataclass(frozen=True)
class Carriers:
    """What is known of who has the part, among the vehicles of one segment."""

    vehicles: pl.DataFrame
    """For each `vehicle` in doubt: `listed`, whether the plans cover it, and `stands_for`, the
    number of vehicles with the part that it counts as, those that never came included."""


def may_be_on_some(rows: pl.DataFrame, on_all: Fits) -> bool:
    """Whether a Weibull life fits clearly better if only some of the vehicles have the part.

    `on_all` has any fits that were made already, with the part on every vehicle.
    """
    if not count(rows, FIRST & ~REPLACED):
        return False
    some, every = _weibull(rows, None, {}), _weibull(rows, 1.0, on_all)
    needed = every.log_likelihood + LEAST_GAIN if every else -np.inf
    return some is not None and some.log_likelihood > needed


def _weibull(rows: pl.DataFrame, share: float | None, made: Fits) -> Fit | None:
    """The Weibull fit, or the exponential where that has no estimate. `made` are fits at hand."""
    for family in ("weibull", "exponential"):
        found = made.get(family) or fit_or_reason(observations(rows, share), family)
        if isinstance(found, Fit):
            return found
    return None


def replacement_cycle(rows: pl.DataFrame) -> Life | None:
    """The use from one replacement to the next, for whatever reason, where the part is.

    A fault that an inspection found counts from when it came. The wait for the inspection would
    pass for wear, and so make the vehicles that have had no fault seem to lack the part.
    """
    ending = pl.when(REPLACED).then(pl.lit("failure")).otherwise(pl.lit("running"))
    found = _weibull(rows.filter(~FIRST).with_columns(ending=ending), 1.0, {})
    return found.life if found else None


def shows_non_carriers(rows: pl.DataFrame, life: Life, places: int = 1) -> bool:
    """Whether far more vehicles were never seen with the part than this life can explain."""
    first = chances_of_no_failure(rows, life, places).filter(~pl.col("selected"))
    if first.is_empty():
        return False
    terms = _share_terms(first)
    share = likeliest_share(*terms)
    # The life is taken as known, so its own error must not pass for vehicles without the part.
    return share < 0.85 and share_gain(share, *terms) > 2 * LEAST_GAIN


def find_carriers(rows: pl.DataFrame, life: Life, share: float | None, places: int = 1) -> Carriers:
    """Each vehicle's chance of having the part. With `share` None, it is estimated by type."""
    rows = with_details(rows)
    in_doubt = rows.filter(FIRST, pl.col("selected") | pl.col("unproven") | (share != 1))
    if in_doubt.is_empty():
        return Carriers(in_doubt.select("vehicle", listed="selected", stands_for="life"))
    first = chances_of_no_failure(in_doubt, life, places)
    listed = first.filter(~pl.col("selected"))
    shares = dict.fromkeys(
        first["vehicle_type"].unique(), share or likeliest_share(*_share_terms(listed))
    )
    for (kind,), own in listed.group_by("vehicle_type") if share is None else ():
        if len(own) >= _FEWEST_OF_A_TYPE:
            shares[kind] = likeliest_share(*_share_terms(own))
    prior = pl.Series([shares[kind] for kind in first["vehicle_type"]], dtype=pl.Float64)
    seen = rows.select(pl.col("vehicle").filter(~FIRST | REPLACED))["vehicle"].implode()
    odds = pl.col("prior") * pl.col("no_failure")
    chance = (
        pl.when(pl.col("vehicle").is_in(seen))
        .then(1)
        .otherwise(odds / (1 - pl.col("prior") + odds))
    )
    vehicles = (
        first.with_columns(prior=prior)
        .group_by("vehicle", maintain_order=True)
        .agg(
            pl.col("prior", "sibling").first(),
            pl.col("selected", "unproven").any(),
            pl.col("no_failure").product(),
        )
        .with_columns(chance=chance.fill_nan(1))
        .select(
            "vehicle",
            listed=(pl.col("chance") >= LISTED_CHANCE) & ~pl.col("sibling") & ~pl.col("unproven"),
            stands_for=pl.when("selected")
            .then(1 / (1 - pl.col("no_failure").clip(0, _MOST_UNSEEN)))
            .otherwise("chance"),
        )
    )
    return Carriers(vehicles)


def chances_of_no_failure(rows: pl.DataFrame, life: Life, places: int) -> pl.DataFrame:
    """The first lives, with the chance of no failure by their `entry` and in their whole window."""
    first = rows.filter(FIRST)
    found = sightings(first)
    if not found.length.any():  # as for a vehicle that first came on the last day
        return first.with_columns(no_failure=1.0, reached=1.0)
    grid = RenewalGrid(found.past, found.length, min(life.mean(), 10 * found.length.max()))
    no_failure, reached = (
        grid.chances(life, found.past, at) ** places for at in (found.length, found.entry)
    )
    return first.with_columns(no_failure=no_failure, reached=reached)


def _share_terms(first: pl.DataFrame) -> tuple[float, np.ndarray, np.ndarray]:
    """The `seen`, `quiet` and `weights` that `likeliest_share` takes for these first lives."""
    (unseen,) = arrays(first, pl.col("no_failure").filter(~REPLACED))
    (late,) = arrays(first, pl.col("reached").filter(pl.col("entry") > 0))
    weights = np.append(np.ones(len(unseen)), -np.ones(len(late)))
    return len(first) - len(unseen), np.append(unseen, late), weights
