"""Each vehicle's routine services, kept and missed, and up to which day its records are whole."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from analytics.usage.meters import Meters
from analytics.usage.retention import DueServices, due_services, straying
from transforms.cleaning.watched import Unwatched, Window, outside_gaps, was_watched

# Half a year is about one service, which is as finely as a change of habit shows. Vehicles of over
# fifteen years share the last band.
_BAND_DAYS, _BANDS = 183, 30
# Unrecorded work of under this share moves a life by less than its usual error.
NEGLIGIBLE_SHARE = 0.04
# A vehicle's records count as whole until it is this likely to be straying. On our simulators that
# leaves under 3% of the counted work unrecorded, which the fits allow for.
DOUBT = 0.25
# If a smaller share of the services falls in trusted time, that time is too little to fit lives on,
# and all of it is used.
_LEAST_WHOLE_SHARE = 0.15
# The day of a service that was not seen is an estimate, which is seldom further off than this.
_SERVICE_ERROR_DAYS = 21


@dataclass(frozen=True)
class Retention:
    """It is empty where the exports show no routine services."""

    services: pl.DataFrame = field(default_factory=pl.DataFrame)
    """Each service that fell due: its `vehicle`, `day`, and whether it was `kept`."""
    vehicles: pl.DataFrame = field(default_factory=pl.DataFrame)
    """Each `vehicle` with the `share_elsewhere` of its work today, and for one that strays, the
    day that its records are `trusted_to`."""
    missed_share: float = 0.0
    """The share of the work that is done elsewhere even in the trusted time."""


def measure_retention(
    visits: pl.DataFrame,
    patterns: pl.DataFrame,
    vehicles: pl.DataFrame,
    meters: Meters | None,
    today: int,
    gaps: Sequence[Window],
    unwatched: Sequence[Unwatched] = (),
) -> Retention:
    """`visits` are those of `describe_visits`, `patterns` those of `visit_patterns`.

    A service that fell due in one of the workshop export's `gaps`, or while its vehicle was
    `unwatched`, is neither kept nor missed.
    """
    is_service = pl.col("planned" if visits["planned"].any() else "bare") & pl.col("in_workshop")
    in_rhythm = visits.filter("in_rhythm")
    # If most visits in rhythm are repairs, the rhythm is one part's wear and no schedule.
    if meters is None or 2 * len(in_rhythm.filter(is_service)) <= len(in_rhythm):
        return Retention()
    fleet = vehicles.hstack(patterns.select("period", "period_in_days")).with_columns(
        until=pl.when(pl.col("state") == "retired").then("watch_to").otherwise(today),
        born=pl.coalesce("in_service", "watch_from"),
    )
    due = _due(
        visits.filter(is_service | pl.col("in_rhythm") & pl.col("in_workshop")), fleet, meters
    )
    in_workshop = [one for one in unwatched if one.source == "service"]
    watched = was_watched(in_workshop, _SERVICE_ERROR_DAYS, _SERVICE_ERROR_DAYS)
    services = (
        pl.DataFrame(vars(due))
        .with_columns(pl.col("day").cast(pl.Int32), vehicles["vehicle_id"].gather(due.vehicle))
        .filter(watched & pl.Series(outside_gaps(gaps, due.day)) | pl.col("kept"))
        .drop("vehicle_id")
    )
    if services.is_empty():
        return Retention()
    if services["kept"].all():
        loyal = fleet.select("vehicle", share_elsewhere=0.0, trusted_to=pl.lit(None, pl.Int32))
        return Retention(services, loyal)
    return _with_straying(services, fleet)


def _due(services: pl.DataFrame, fleet: pl.DataFrame, meters: Meters) -> DueServices:
    points = (
        pl.concat(
            [
                fleet.select("vehicle", day="watch_from", is_service=False),
                services.select("vehicle", "day", is_service=True),
                fleet.select("vehicle", day="until", is_service=False),
            ],
            how="vertical_relaxed",
        )
        .join(fleet.drop_nulls("period"), on="vehicle", maintain_order="left")
        .sort("vehicle", "day", maintain_order=True)
    )
    vehicle, day = points["vehicle"].to_numpy(), points["day"].to_numpy()
    use = np.where(points["period_in_days"].to_numpy(), day, meters.at(vehicle, day).clip(0))
    periods = use / points["period"].to_numpy()
    return due_services(vehicle, day, periods, points["is_service"].to_numpy())


def _with_straying(services: pl.DataFrame, fleet: pl.DataFrame) -> Retention:
    born, everyone = fleet["born"].to_numpy(), np.arange(len(fleet))
    vehicle, day, kept = (column.to_numpy() for column in services.filter("is_telling")[:, :3])
    band = _band(day - born[vehicle])
    now = _band(fleet["until"].to_numpy() - born)
    counts = np.zeros((2, len(fleet), max(band.max(), now.max()) + 1))
    np.add.at(counts, ((~kept).astype(int), vehicle, band), 1)
    found = straying(counts[0], counts[1])
    # A type with no rhythm of services has shown nothing, and is taken to be loyal.
    is_judged = fleet["period"].is_not_null().to_numpy()
    trusted_bands = (found.chance < DOUBT).sum(axis=1)
    is_whole = band < trusted_bands[vehicle]
    if is_whole.mean() < _LEAST_WHOLE_SHARE or (~kept).mean() < NEGLIGIBLE_SHARE:
        is_whole, trusted_bands = np.ones(len(band), bool), now + 1
    vehicles = pl.DataFrame({"vehicle": everyone}).with_columns(
        share_elsewhere=found.missed_share[everyone, now] * is_judged,
        trusted_to=pl.when(pl.Series(is_judged & (trusted_bands <= now))).then(
            pl.Series(born + trusted_bands * _BAND_DAYS, dtype=pl.Int32)
        ),
    )
    return Retention(services, vehicles, float(found.missed_share[vehicle, band][is_whole].mean()))


def _band(age_days: np.ndarray) -> np.ndarray:
    return np.asarray(np.clip(age_days // _BAND_DAYS, 0, _BANDS - 1), int)
