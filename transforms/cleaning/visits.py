"""Every visit of every vehicle, and which of them are routine services."""

from collections.abc import Collection

import numpy as np
import polars as pl

from analytics.usage.meters import Meters
from analytics.usage.rhythm import FEWEST_VISITS, Rhythm, calendar_rhythm, service_rhythm
from transforms.cleaning.events import IS_FAILURE, IS_PLANNED

VISIT = ["vehicle", "day"]
# A visit this near to a routine one, in periods, cannot be a service too.
_NEAR_PERIODS = 0.6
# Each type's rhythm is a search of its own, and needs several times a fleet's fewest visits.
_MOST_TYPES, _FEWEST_OF_A_TYPE = 12, 300
# A part booked as a failure less often than this is a service item, with slips of booking.
_SELDOM_FAILS = 0.05


def describe_visits(
    lines: pl.DataFrame,
    vehicles: pl.DataFrame,
    meters: Meters | None,
    minor_parts: Collection[str] = (),
) -> pl.DataFrame:
    """Every visit. It is `routine` if it was made for planned work, or keeps to the fleet's rhythm.

    `meters` is None where use is counted in days. `periods` is the visit's time in service periods,
    `between` says that it lies between two routine visits, and `bare` that it has a line which
    names nothing, as a service's does. `minor_parts` are those that are not analysed.
    """
    visits = _visits(lines, minor_parts)
    vehicle, day, planned = (visits[name].to_numpy() for name in (*VISIT, "planned"))
    in_rhythm, by_chance, on_lattice, in_days = np.zeros((4, len(visits)), dtype=bool)
    periods, period = np.full((2, len(visits)), np.nan, dtype=np.float32)
    for own in _by_type(vehicles, vehicle):
        days = day[own]
        rhythm, at = _rhythm_of(vehicle[own], days, meters)
        # If the export marks planned work and the rhythm's visits have under half the usual share
        # of it, the rhythm is one part's wear and not a service schedule.
        if rhythm and not 0 < 4 * planned[own][rhythm.routine].mean() < planned[own].mean() * 2:
            in_rhythm[own], in_days[own] = rhythm.routine, at is days
            by_chance[own], on_lattice[own] = rhythm.by_chance, rhythm.on_lattice
            periods[own] = at / rhythm.period
            period[own] = np.nan if rhythm.on_lattice else rhythm.period
        elif len(marked := own[planned[own]]) >= FEWEST_VISITS:
            # Many repairs can drown a rhythm that the marked services alone still show.
            days = day[marked]
            rhythm, at = _rhythm_of(vehicle[marked], days, meters)
            if rhythm and not rhythm.on_lattice:
                in_rhythm[marked], in_days[own] = rhythm.routine, at is days
                period[own] = rhythm.period
    at_routine = pl.when("routine").then("periods")
    to_routine = pl.min_horizontal(
        pl.col("periods") - at_routine.forward_fill().over("vehicle"),
        at_routine.backward_fill().over("vehicle") - pl.col("periods"),
    )
    day_if_routine = pl.when("routine").then("day")
    return visits.with_columns(
        routine=planned | in_rhythm,
        in_rhythm=in_rhythm,
        period=period,
        period_in_days=in_days,
        by_chance=by_chance,
        on_lattice=on_lattice,
        periods=periods,
        usage=(meters.at(vehicle, day) if meters else day).astype(np.float32),
    ).with_columns(
        services=pl.col("routine").cum_sum(),
        last_routine=day_if_routine.shift().forward_fill().over("vehicle"),
        between=(~pl.col("routine") & (to_routine < _NEAR_PERIODS)).fill_null(False),
        last_visit=pl.col("day").shift().over("vehicle"),
    )


def _visits(lines: pl.DataFrame, minor: Collection[str]) -> pl.DataFrame:
    """A repair at which worn parts were replaced too, as the lists advise, is not `planned`.

    A service at which a fault was found is, and shows by a planned line of a `minor` part, such
    as a filter, or of one that no failure has.
    """
    bare = pl.col("part_code").is_null() & pl.col("line_type").is_null()
    of_services = bare | (IS_FAILURE.mean().over("part_code") < _SELDOM_FAILS)
    of_services |= pl.col("part_code").is_in(minor).fill_null(False)
    return (
        lines.select(*VISIT, "source", "job_type", service=IS_PLANNED & of_services, bare=bare)
        .group_by(VISIT)
        .agg(
            planned=pl.col("service").any() | (IS_PLANNED.any() & ~IS_FAILURE.any()),
            bare=pl.col("bare").any(),
            in_workshop=(pl.col("source") == "service").any(),
        )
        .sort(VISIT)
    )


def _by_type(vehicles: pl.DataFrame, vehicle: np.ndarray) -> list[np.ndarray]:
    """The visits of each of the commonest types, which may have its own period, and of the rest."""
    kind = vehicles["vehicle_type"].rank("dense").fill_null(0).to_numpy()[vehicle]
    counts = np.bincount(kind)
    common = np.argsort(-counts, kind="stable")[:_MOST_TYPES]
    common = common[counts[common] >= _FEWEST_OF_A_TYPE]
    masks = [*(kind == name for name in common), ~np.isin(kind, common)]
    return [np.flatnonzero(mask) for mask in masks if mask.any()]


def _rhythm_of(
    vehicle: np.ndarray, day: np.ndarray, meters: Meters | None
) -> tuple[Rhythm | None, np.ndarray]:
    """The clearer of the rhythms in days and in use, and the visits' times in its unit."""
    found = [(calendar_rhythm(vehicle, day), day)]
    if meters:
        usage = meters.at(vehicle, day)
        weekly = np.median(meters.at(vehicle, day + 7) - usage)
        found.append((service_rhythm(vehicle, usage, max(float(weekly), 1e-6)), usage))
    return max(found, key=lambda tried: tried[0].excess if tried[0] else 0)
