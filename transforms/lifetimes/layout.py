"""The vehicle types that may have a part, and in which positions."""

import numpy as np
import polars as pl

from analytics.life.fitting.absence import exposure_by_age, surely_without
from transforms.cleaning.fleet import Fleet

# At most this many replacements count for one place. Otherwise one troublesome vehicle would raise
# the count that the other types are expected to show, and they would seem to lack the part.
_MOST_OF_A_VEHICLE = 3


def layout_by_type(fleet: Fleet, lines: pl.DataFrame) -> pl.DataFrame:
    """Each `vehicle_type` and `position` that the part's `lines` do not show to be without it.

    It is `unproven` if it has had no replacement either, while other types surely lack the part.
    """
    types = fleet.vehicles["vehicle_type"].unique().sort()
    kind = fleet.vehicles["vehicle_type"].rank("dense").fill_null(0).cast(pl.Int64).to_numpy()
    kind = kind - kind.min()
    jobs = lines.select("vehicle", "position", "day").unique().sort("vehicle", "position", "day")
    jobs = jobs.filter(pl.int_range(pl.len()).over("vehicle", "position") < _MOST_OF_A_VEHICLE)

    def counts(some: pl.DataFrame) -> np.ndarray:
        return np.bincount(kind[some["vehicle"].to_numpy()], minlength=len(types))

    exposure = np.bincount(kind, _exposure(fleet, lines, counts(jobs)[kind] > 0))
    kept = ~surely_without(exposure, counts(jobs))
    layouts = []
    for (position,), own in jobs.group_by("position", maintain_order=True):
        seen, there = counts(own), kept.copy()
        there[kept] = ~surely_without(exposure[kept], seen[kept])
        layouts.append(
            types.to_frame()
            .with_columns(
                position=pl.lit(position, pl.String), unproven=(seen == 0) & (~there).any()
            )
            .filter(there)
        )
    return pl.concat(layouts)


def _exposure(fleet: Fleet, lines: pl.DataFrame, known: np.ndarray) -> np.ndarray:
    vehicles = fleet.vehicles
    start, end = (vehicles[day].to_numpy() for day in ("recorded_from", "watch_to"))
    if fleet.meters is None:
        return np.maximum(end - start, 0)
    everyone, at = np.arange(len(vehicles)), fleet.meters.at
    replaced_at = at(lines["vehicle"].to_numpy(), lines["day"].to_numpy())
    start, end = at(everyone, start).clip(0), at(everyone, end).clip(0)
    return exposure_by_age(start, np.maximum(end, start), replaced_at, known)
