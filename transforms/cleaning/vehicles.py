"""Each vehicle: when it was watched and how much it is used. Days count from 1970."""

import numpy as np
import polars as pl

from analytics.numerics.year import DAYS_PER_YEAR
from analytics.usage.departures import departures
from analytics.usage.meters import Meters
from analytics.usage.silence import is_silent, usual_gap
from transforms.cleaning.parts import commonest

RECENT_DAYS = 730
# A vehicle's rate starts from its type's, which counts as this many days of its own readings.
PRIOR_DAYS = 20
# A vehicle less likely than this to be still a customer is left out of the plans.
LEAST_PRESENCE = 0.2


def list_vehicles(
    lines: pl.DataFrame, register: pl.DataFrame, first_day: int, last_day: int
) -> pl.DataFrame:
    """One row per vehicle, numbered in `vehicle`, watched from `watch_from` to `watch_to`."""
    by_age = pl.col("day") - pl.col("vehicle_age") * DAYS_PER_YEAR
    seen = lines.group_by("vehicle_id").agg(
        seen_in_service=pl.col("in_service_date").cast(pl.Int32).median(),
        aged_in_service=by_age.median(),
        first_visit=pl.col("day").min(),
        last_visit=pl.col("day").max(),
        visits=pl.col("day").n_unique(),
    )
    types = commonest(lines, "vehicle_id", "vehicle_type").rename({"vehicle_type": "seen_type"})
    seen = seen.join(types, on="vehicle_id", how="left")
    listed = register.unique("vehicle_id", keep="last").select(
        "vehicle_id",
        "vehicle_type",
        in_service=pl.col("in_service_date").cast(pl.Int32),
        retired=pl.col("retired_date").cast(pl.Int32),
        registered=True,
    )
    in_service = pl.coalesce("in_service", "seen_in_service", "aged_in_service")
    vehicles = (
        listed.join(seen, on="vehicle_id", how="full", coalesce=True)
        .with_columns(
            pl.col("visits").fill_null(0),
            pl.col("registered").fill_null(False),
            vehicle_type=pl.coalesce("vehicle_type", "seen_type"),
            in_service=pl.when(in_service.is_not_null()).then(
                pl.min_horizontal(in_service, "first_visit").cast(pl.Int32)
            ),
            retired=pl.when(pl.col("retired") <= last_day).then("retired"),
        )
        .filter(
            (pl.col("visits") > 0)
            | (pl.col("in_service").fill_null(first_day) <= last_day)
            & (pl.col("retired").fill_null(last_day) >= first_day)
        )
        .sort("vehicle_id")
    )
    return _allow_for_leaving(_add_watch(vehicles, first_day, last_day), last_day).select(
        pl.int_range(pl.len()).alias("vehicle"),
        *("vehicle_id", "vehicle_type", "in_service", "new", "state"),
        *("recorded_from", "watch_from", "watch_to", "credited_to", "daily_leaving"),
        *("registered", "visits", "first_visit", "last_visit"),
    )


def _add_watch(vehicles: pl.DataFrame, first_day: int, last_day: int) -> pl.DataFrame:
    visits = vehicles["visits"].cast(pl.Int64).to_numpy()
    first, last = (vehicles[name].fill_null(0).to_numpy() for name in ("first_visit", "last_visit"))
    gap = usual_gap(visits, last - first)
    new = (pl.col("in_service") >= first_day).fill_null(False)
    # Without a register, an older vehicle is known only because it came: watch it from then.
    joined_late = pl.Series(is_silent(first - first_day, visits, gap))
    there_at_start = pl.col("registered") & ~joined_late
    retired, silent = pl.col("retired").is_not_null(), is_silent(last_day - last, visits, gap)
    return vehicles.with_columns(
        new=new,
        # From this day on, any replacement would be in the records.
        recorded_from=pl.when(joined_late).then("first_visit").otherwise(first_day),
        watch_from=pl.when(new)
        .then("in_service")
        .when(there_at_start)
        .then(first_day)
        .otherwise("first_visit"),
        watch_to=pl.when(retired)
        .then(pl.max_horizontal("retired", "last_visit"))
        .otherwise(pl.Series(np.where(silent, np.minimum(last + gap, last_day), last_day)))
        .cast(pl.Int32),
        state=pl.when(retired)
        .then(pl.lit("retired"))
        .when(pl.Series(silent))
        .then(pl.lit("silent"))
        .otherwise(pl.lit("running")),
    )


def _allow_for_leaving(vehicles: pl.DataFrame, last_day: int) -> pl.DataFrame:
    """Add `credited_to`: a vehicle's quiet time counts only as far as it may have stayed."""
    # A vehicle that is known only because it came tells nothing before that visit.
    from_visit = ~pl.col("registered") | (pl.col("watch_from") == pl.col("first_visit"))
    start = pl.when(from_visit).then("first_visit").otherwise("watch_from")
    end = pl.when(pl.col("state") == "retired").then("watch_to").otherwise(last_day)
    seen = vehicles.select(
        start=start,
        visits=pl.col("visits") - from_visit.fill_null(False).cast(pl.Int64),
        last=(pl.col("last_visit") - start).fill_null(0),
        span=(end - start).clip(0),
    )
    found = departures(*(seen[name].cast(pl.Float64).to_numpy() for name in seen.columns[1:]))
    if found is None:
        return vehicles.with_columns(credited_to="watch_to", daily_leaving=0.0)
    credited = (seen["start"] + found.stay.round()).cast(pl.Int32)
    gone = (pl.col("state") == "running") & pl.Series(found.chance_present < LEAST_PRESENCE)
    return vehicles.with_columns(
        state=pl.when(gone).then(pl.lit("silent")).otherwise("state"),
        credited_to=credited,
        daily_leaving=found.daily_rate,
    ).with_columns(
        watch_to=pl.when(pl.col("state") == "running").then("watch_to").otherwise(credited)
    )


def measure_usage(
    vehicles: pl.DataFrame, readings: pl.DataFrame, *, in_days: bool
) -> tuple[pl.DataFrame, Meters] | None:
    """Add each vehicle's `daily_usage`. None when no reading tells how fast vehicles are used."""
    read = (
        readings.group_by("vehicle", "day")
        .agg(value=pl.col("repaired").max())
        .sort("vehicle", "day")
        .with_columns(pl.col("value").cum_max().over("vehicle"))  # small reversals are noise
    )
    unread = ~pl.col("vehicle").is_in(read["vehicle"].unique().implode())
    origins = (
        vehicles.filter(pl.col("new") | unread)
        .select("vehicle", day=pl.coalesce("in_service", "watch_from"), value=0.0)
        .join(read, on=["vehicle", "day"], how="anti")
    )
    points = pl.concat([origins, read], how="vertical_relaxed").sort("vehicle", "day")
    recent = points.filter(
        pl.col("day").shift(-1, fill_value=2**30).over("vehicle")
        > pl.col("day").max().over("vehicle") - RECENT_DAYS
    )
    spans = recent.group_by("vehicle").agg(
        gain=pl.col("value").last() - pl.col("value").first(),
        span=pl.col("day").last() - pl.col("day").first(),
        latest=pl.col("value").last(),
        latest_day=pl.col("day").last(),
    )
    age = pl.col("latest_day") - pl.col("in_service")
    own = pl.coalesce(
        pl.when((pl.col("span") >= PRIOR_DAYS) & (pl.col("gain") > 0)).then(
            pl.col("gain") / pl.col("span")
        ),
        pl.when((age >= PRIOR_DAYS) & (pl.col("latest") > 0)).then(pl.col("latest") / age),
    )
    typical = pl.coalesce(own.median().over("vehicle_type"), own.median())
    rate = (pl.col("gain") + PRIOR_DAYS * pl.coalesce(own, typical)) / (pl.col("span") + PRIOR_DAYS)
    measured = (
        vehicles.join(spans, on="vehicle", how="left", maintain_order="left")
        .with_columns(
            daily_usage=pl.lit(1.0) if in_days else rate,
            usage_known=~unread | pl.col("in_service").is_not_null(),
        )
        .drop("gain", "span", "latest", "latest_day")
    )
    if measured["daily_usage"].null_count():
        return None
    vehicle, day, value = (points[name].to_numpy() for name in ("vehicle", "day", "value"))
    return measured, Meters.from_readings(vehicle, day, value, measured["daily_usage"].to_numpy())
