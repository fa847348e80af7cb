"""One part's lives on every vehicle that carries it."""

import polars as pl

from transforms.cleaning.fleet import Fleet
from transforms.lifetimes.positions import assign_positions

MAX_WINDOW_SHARE = 0.1
_PLACE = ("vehicle", "position")
_STORED = (
    *("part_code", "vehicle_id", "vehicle_type", "position", "start", "ending"),
    *("start_date", "end_date", "life", "credited_life", "entry", "vehicle_usage", "repaired"),
)


def part_lifetimes(
    fleet: Fleet, part_code: str, *, comeback_days: int, original_parts: bool
) -> pl.DataFrame:
    """The columns of mart.lifetimes, and `vehicle` and `daily_usage`.

    The vehicles at risk are all those of a type on which the part was ever replaced.
    """
    meters = fleet.meters
    if meters is None:
        raise ValueError("Lifetimes need a fleet whose usage was measured.")
    own = fleet.replacements.filter(part_code=part_code).sort("day", "vehicle", maintain_order=True)
    lines = assign_positions(own.select("vehicle", "day", pl.col("position", "job_type").cast(str)))
    places = (
        lines.select(_PLACE)
        .join(fleet.vehicles, on="vehicle")
        .select("vehicle_type", "position")
        .unique()
        .join(fleet.vehicles, on="vehicle_type", nulls_equal=True)
    )
    still_fitted = places.select(
        *_PLACE, day="watch_to", refitted="watch_to", ending="state", closing=True
    )
    ends = (
        pl.concat([_repairs(lines, comeback_days), still_fitted], how="diagonal_relaxed")
        .sort(*_PLACE, "closing", "day")
        .join(fleet.vehicles, on="vehicle", maintain_order="left")
        .with_columns(fitted=pl.col("refitted").shift().over(_PLACE))
        .with_columns(since=pl.coalesce("fitted", "watch_from"))
    )
    vehicle = ends["vehicle"].to_numpy()
    ends = ends.with_columns(
        usage_from=meters.at(vehicle, ends["since"].to_numpy()).clip(min=0),
        usage_unrecorded=meters.at(vehicle, ends["recorded_from"].to_numpy()).clip(min=0),
        usage_credited=meters.at(
            vehicle, ends["day"].clip(upper_bound=ends["credited_to"]).to_numpy()
        ),
        usage_to=meters.at(vehicle, ends["day"].to_numpy()),
        usage_settled=meters.at(vehicle, ends["since"].to_numpy() + comeback_days + 0.5),
        read_from=fleet.was_read(vehicle, ends["since"].to_numpy()),
        read_to=fleet.was_read(vehicle, ends["day"].to_numpy()),
    )
    return (
        _measure(ends, original_parts)
        .select("vehicle", "daily_usage", pl.lit(part_code).alias("part_code"), *_STORED[1:])
        .with_columns(pl.col("part_code", "start", "ending").cast(pl.Categorical))
    )


def stored_columns(lifetimes: pl.DataFrame) -> pl.DataFrame:
    return lifetimes.select(_STORED)


def _repairs(lines: pl.DataFrame, comeback_days: int) -> pl.DataFrame:
    """A repair and its comebacks end one life, on the first day, and start one, on the last."""
    separate = (pl.col("day").diff().over(_PLACE) > comeback_days).fill_null(True)
    return (
        lines.sort(*_PLACE, "day", pl.col("job_type") != "failure", "job_type")
        .with_columns(repair=separate.cum_sum())
        .group_by("repair", *_PLACE)
        .agg(
            pl.col("day").first(),
            refitted=pl.col("day").last(),
            ending=pl.col("job_type").first(),
        )
        .with_columns(closing=False)
        .drop("repair")
    )


def _comeback_entry() -> pl.Expr:
    """No life can be seen to end inside the comeback window, so it is truncated there.

    Where the window is a large share of a life, the fit would be guessing at what it hides.
    """
    window, failed = pl.col("usage_settled") - pl.col("usage_from"), pl.col("ending") == "failure"
    small = window.mean() < MAX_WINDOW_SHARE * pl.col("life").filter(failed).mean()
    return pl.when(small).then(pl.min_horizontal(window, 0.99 * pl.col("life"))).otherwise(0.0)


def _measure(ends: pl.DataFrame, original_parts: bool) -> pl.DataFrame:
    replaced, start = pl.col("fitted").is_not_null(), pl.col("start")
    origin = (
        pl.when(replaced)
        .then("usage_from")
        .when(start == "unknown")
        .then("usage_unrecorded")
        .otherwise(0.0)
    )
    return (
        ends.with_columns(
            start=pl.when(replaced)
            .then(pl.lit("replacement"))
            .when("new")
            .then(pl.lit("new_vehicle"))
            .when(pl.col("usage_known") & original_parts)
            .then(pl.lit("original"))
            .otherwise(pl.lit("unknown"))
        )
        .with_columns(
            life=(pl.col("usage_to") - origin).clip(0),
            entry=pl.when(start == "new_vehicle")
            .then(0.0)
            .otherwise(pl.col("usage_from") - origin)
            .clip(0),
            credited_life=(pl.col("usage_credited") - origin).clip(0),
            vehicle_usage=pl.when((start == "unknown") & pl.col("usage_known")).then(origin),
            start_date=pl.when(start != "unknown")
            .then(pl.coalesce("fitted", "in_service"))
            .cast(pl.Date),
            end_date=pl.col("day").cast(pl.Date),
            position=pl.when(pl.col("position") != "").then("position"),
            repaired=replaced & ~pl.col("read_from") | ~pl.col("closing") & ~pl.col("read_to"),
        )
        .with_columns(entry=pl.when(replaced).then(_comeback_entry()).otherwise("entry"))
        # A life of no length tells nothing, but a part fitted today is still in the plans.
        .filter((pl.col("life") > pl.col("entry")) | (pl.col("ending") == "running"))
    )
