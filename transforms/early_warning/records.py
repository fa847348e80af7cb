"""The fleet's use and every part's replacements, as the arrays that the scans take."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from analytics.numerics.year import LAST_YEAR_DAYS
from transforms.base.months import add_months, day_number, months_between
from transforms.cleaning.events import IS_FAILURE, IS_RECALL
from transforms.cleaning.fleet import Fleet
from transforms.cleaning.watched import (
    Window,
    between_gaps,
    of_some,
    was_watched,
    watched_alike,
    within,
)

# An export that has sent nothing for over four months has stopped, and is left out of the scans.
_STOPPED_DAYS = 130
# The gaps of an export with under this share of the replacements hide too few of them to matter.
_LEAST_SHARE = 0.05


@dataclass(frozen=True)
class FleetUse:
    """Months are numbered from the first of the records, and vehicles as in `Fleet.vehicles`."""

    first_month: date
    last_day: int
    """The last day on which every export was still coming."""
    monthly: np.ndarray
    """The whole fleet's use in each month."""
    failures: np.ndarray
    """The failures of all parts in each month."""
    kind: np.ndarray
    """The number of each vehicle's type."""
    cohort: np.ndarray
    """The month in which it entered service; 0 if that was earlier, or is not known."""
    entry: np.ndarray
    exit: np.ndarray
    """Its use at the start and the end of the time in which it was watched."""
    watched_days: np.ndarray
    last_year: np.ndarray
    """Its use in the last 365 days."""
    running: np.ndarray


class Clock:
    """Each vehicle's use, leaving out what it ran while it was not watched."""

    def __init__(self, fleet: Fleet, windows: Sequence[Window]) -> None:
        self._meters = fleet.meters
        self._groups = watched_alike(fleet.unwatched, fleet.vehicles["vehicle_id"], windows)
        start = pl.coalesce("in_service", "watch_from")
        self._born, self._start, self._end = (
            column.to_numpy()
            for column in fleet.vehicles.select(start.alias("born"), "watch_from", "credited_to")
        )

    def at(self, vehicle: np.ndarray, day: np.ndarray | int) -> np.ndarray:
        """Each vehicle's use by its day. It stands still outside the time that was watched."""
        days = np.minimum(np.maximum(day, self._start[vehicle]), self._end[vehicle])
        use = self._read(vehicle, days)
        for group, windows in self._groups:
            for first, last in between_gaps(windows, -(2**30), 2**30):
                gap = [np.clip(edge, self._start[vehicle], days) for edge in (first, last + 1)]
                if (unseen := group[vehicle] & (gap[0] < gap[1])).any():
                    use = use - unseen * (self._read(vehicle, gap[1]) - self._read(vehicle, gap[0]))
        return np.asarray(use.clip(0))

    def _read(self, vehicle: np.ndarray, day: np.ndarray) -> np.ndarray:
        if self._meters is None:
            return np.asarray(day - self._born[vehicle], float)
        return self._meters.at(vehicle, day)


def watched_repairs(fleet: Fleet) -> tuple[pl.DataFrame, FleetUse]:
    """One row for each repair in the watched time, by part, place and day, and the fleet's use."""
    windows, stopped = _common_windows(fleet)
    clock, first = Clock(fleet, windows), add_months(fleet.data_from, 0)
    # The days on which the second and later months begin. A day's month is its place among them.
    edges = [
        day_number(add_months(first, n + 1)) for n in range(months_between(first, fleet.as_of))
    ]
    place = ("part_code", "vehicle", "position")
    repairs = (
        fleet.replacements.lazy()
        .filter(~pl.col("comeback"), within(windows), ~pl.col("source").is_in(stopped))
        .filter(was_watched(of_some(fleet.unwatched)))
        .group_by(*place, "day", maintain_order=True)
        .agg(failed=IS_FAILURE.any(), is_recall=IS_RECALL.any())
        .with_columns(place=pl.struct(place).rle_id())
        .collect()
    )
    days = repairs["day"].to_numpy()
    repairs = repairs.with_columns(
        month=np.searchsorted(edges, days, "right"),
        use=clock.at(repairs["vehicle"].to_numpy(), days),
    )
    vehicles, last = fleet.vehicles, windows[-1][1]
    everyone = np.arange(len(vehicles))
    totals = [clock.at(everyone, day).sum() for day in (day_number(first), *edges, last)]
    if edges:  # months after the last watched day have no use
        totals = list(np.minimum(totals, totals[-1]))
    end = clock.at(everyone, last)
    # A vehicle that no register lists is known only because it came in. Counting the failure that
    # brought it would bias its rate, so it is watched from that visit on.
    known_from = pl.when("registered").then("watch_from").otherwise("first_visit")
    start = vehicles.select(known_from).to_series().to_numpy()
    use = FleetUse(
        first_month=first,
        last_day=last,
        monthly=np.diff(totals).round(3),
        failures=np.bincount(repairs.filter("failed")["month"], minlength=len(totals) - 1),
        kind=vehicles["vehicle_type"].rank("dense").fill_null(0).to_numpy(),
        cohort=np.searchsorted(edges, vehicles["in_service"].fill_null(-np.inf), "right"),
        entry=np.minimum(clock.at(everyone, start), end),
        exit=end,
        watched_days=(vehicles["credited_to"].to_numpy() - start).clip(0),
        last_year=end - clock.at(everyone, last - LAST_YEAR_DAYS),
        running=(vehicles["state"] == "running").to_numpy(),
    )
    return repairs, use


def _common_windows(fleet: Fleet) -> tuple[list[Window], list[str]]:
    """The times in which all the exports that matter came, and the exports that have stopped."""
    first, last = day_number(fleet.data_from), day_number(fleet.as_of)
    stopped = [
        source
        for source, gaps in fleet.gaps.items()
        if gaps and gaps[-1][1] >= last and last - gaps[-1][0] > _STOPPED_DAYS
    ]
    sources = fleet.replacements["source"]
    gaps = [
        gap
        for source, own in fleet.gaps.items()
        if source not in stopped and (sources == source).sum() >= _LEAST_SHARE * len(sources)
        for gap in own
    ]
    return between_gaps(gaps, first, last) or [(first, last)], stopped
