"""Who was watched when. Time that nobody watched is not time without failures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from transforms.base.months import add_months, day_number, day_of

# The first and the last day of a stretch of time, counted from 1970.
Window = tuple[int, int]

# A silence is a gap in an export if this many days with orders were to be expected in it. Chance
# gives such a silence one time in 3,000.
_UNBELIEVABLE_DAYS = 8
# Shorter than a missing month, and longer than a works holiday of three weeks.
SHORTEST_GAP_DAYS = 24
# The usual wait comes from up to forty days with orders on each side: about two months.
_FEWEST_DAYS, _NEIGHBOURS = 10, 40
# An export that brings a smaller share of a part's lines does not limit its watched time.
_LEAST_SHARE, _FEWEST_LINES = 0.05, 20
# A month that lacks under this share of its orders counts as whole: its totals vary more by chance.
NEGLIGIBLE_SHARE = 0.02


@dataclass(frozen=True)
class Unwatched:
    """A time for which some or all of an export's orders have not come, or are set aside."""

    source: str
    window: Window
    share: float = 1
    """Of the export's usual orders."""
    vehicles: Sequence[str] | None = None
    """The ids of those whose work cannot be seen. None is all, which makes a gap in the export."""

    def includes(self, vehicle_id: pl.Expr) -> pl.Expr:
        return pl.lit(True) if self.vehicles is None else vehicle_id.is_in(self.vehicles)


def of_some(unwatched: Sequence[Unwatched]) -> list[Unwatched]:
    """Those that leave other vehicles watched, and so are in no export's gaps."""
    return [one for one in unwatched if one.vehicles is not None]


def first_unwatched_day(
    unwatched: Sequence[Unwatched], vehicle_id: pl.Expr, first: pl.Expr, last: pl.Expr
) -> pl.Expr:
    """Of each row's vehicle, from its `first` day to its `last`. Null if it was watched."""
    days = (
        pl.when(one.includes(vehicle_id), first <= one.window[1], last >= one.window[0]).then(
            pl.max_horizontal(first, one.window[0])
        )
        for one in unwatched
    )
    return pl.min_horizontal(pl.lit(None, pl.Int32), *days)


def was_watched(unwatched: Sequence[Unwatched], before: int = 0, after: int = 0) -> pl.Expr:
    """Whether a row's `vehicle_id` was watched on its `day`, and for so many days around it."""
    day = pl.col("day")
    return first_unwatched_day(unwatched, pl.col("vehicle_id"), day - before, day + after).is_null()


def watched_alike(
    unwatched: Sequence[Unwatched], vehicle_ids: pl.Series, windows: Sequence[Window]
) -> list[tuple[np.ndarray, list[Window]]]:
    """The vehicles in groups, as masks, each with the part of `windows` that watched it."""
    first, last = windows[0][0], windows[-1][1]
    groups = [(np.ones(len(vehicle_ids), bool), between_gaps(windows, first, last))]
    for one in unwatched:
        if one.vehicles is not None and one.window[0] <= last:
            own = vehicle_ids.is_in(one.vehicles).to_numpy()
            split = [(mask & own, [*gaps, one.window]) for mask, gaps in groups]
            split += [(mask & ~own, gaps) for mask, gaps in groups]
            groups = [(mask, gaps) for mask, gaps in split if mask.any()]
    alike: dict[tuple[Window, ...], np.ndarray] = {}
    for mask, gaps in groups:
        watched = tuple(between_gaps(gaps, first, last))
        alike[watched] = alike.get(watched, False) | mask
    return [(mask, list(watched)) for watched, mask in alike.items()]


def watched_share(unwatched: Sequence[Unwatched], source: str, days: np.ndarray) -> np.ndarray:
    """The share of the export's usual orders that has come for each of the days that it covers."""
    share = np.ones(len(days))
    for one in of_some(unwatched):
        if one.source == source:
            share -= one.share * ~outside_gaps([one.window], days)
    return share.clip(NEGLIGIBLE_SHARE)


def lacking_times(unwatched: Sequence[Unwatched]) -> list[Window]:
    """The times whose totals are too low to be shown."""
    return [
        one.window
        for one in unwatched
        if one.vehicles is None
        or watched_share(unwatched, one.source, np.array(one.window)).min() <= 1 - NEGLIGIBLE_SHARE
    ]


def export_gaps(
    lines: pl.DataFrame, first_day: int, last_day: int, unwatched: Sequence[Unwatched] = ()
) -> dict[str, list[Window]]:
    """For each export, the times in the period before it starts, after it stops, or between.

    They include the times in which it watched no vehicle.
    """
    days = lines.select(pl.col("source").cast(pl.String), "day").unique().sort("source", "day")
    gaps = {
        str(source): _gaps(own["day"].to_numpy(), first_day, last_day)
        for (source,), own in days.group_by("source", maintain_order=True)
        if len(own) >= _FEWEST_DAYS
    }
    for one in unwatched:
        if one.vehicles is None:
            watched = between_gaps([*gaps.get(one.source, ()), one.window], first_day, last_day)
            gaps[one.source] = between_gaps(watched, first_day, last_day)
    return gaps


def watched_windows(
    part_lines: pl.DataFrame, gaps: Mapping[str, Sequence[Window]], first_day: int, last_day: int
) -> list[Window]:
    """The times in which every export that reports this part was coming."""
    everywhere = between_gaps([gap for own in gaps.values() for gap in own], first_day, last_day)
    compared = part_lines.filter(within(everywhere))
    if len(compared) < _FEWEST_LINES:
        compared = part_lines
    counts = compared["source"].cast(pl.String).value_counts().sort("count", "source")
    sources = counts.filter(pl.col("count") >= _LEAST_SHARE * len(compared))["source"].to_list()
    for needed in (sources, sources[-1:]):  # exports that never overlap: the larger one's time
        if windows := between_gaps(
            [g for source in needed for g in gaps.get(source, ())], first_day, last_day
        ):
            return windows
    return [(first_day, last_day)]


def within(windows: Sequence[Window]) -> pl.Expr:
    """Whether a line's day is in one of the windows."""
    return pl.any_horizontal(pl.col("day").is_between(*window) for window in windows or [(1, 0)])


def outside_gaps(gaps: Sequence[Window], days: np.ndarray) -> np.ndarray:
    """Whether each day is in none of the gaps."""
    watched = np.ones(len(days), bool)
    for start, end in gaps:
        watched &= (days < start) | (days > end)
    return watched


def _gaps(days: np.ndarray, first_day: int, last_day: int) -> list[Window]:
    edges = np.concatenate([[first_day - 1], days, [last_day + 1]])
    waits, gaps = np.diff(edges), []
    for at in np.flatnonzero(waits > SHORTEST_GAP_DAYS).tolist():
        near = np.append(waits[max(at - _NEIGHBOURS, 1) : at], waits[at + 1 : -1][:_NEIGHBOURS])
        believable = _UNBELIEVABLE_DAYS * near.clip(max=np.quantile(near, 0.95)).mean()
        start, end = int(edges[at]) + 1, int(edges[at + 1]) - 1
        # Exports come by the month, so a gap starts and ends with one where that is believable.
        next_month = day_number(add_months(day_of(start - 1), 1))
        month_before = day_number(day_of(end + 1).replace(day=1)) - 1
        inner = 0 < at < len(waits) - 1
        if waits[at] <= believable or (inner and next_month > month_before):
            continue
        if at > 0 and next_month - start < believable:
            start = next_month
        if at < len(waits) - 1 and end - month_before < believable:
            end = month_before
        gaps += [(start, end)] if start <= end else []
    return gaps


def between_gaps(gaps: Sequence[Window], first_day: int, last_day: int) -> list[Window]:
    """The times in the period that none of these gaps touches."""
    windows, start = [], first_day
    for gap_start, gap_end in [*sorted(gaps), (last_day + 1, last_day)]:
        if start < gap_start:
            windows.append((start, gap_start - 1))
        start = max(start, gap_end + 1)
    return windows
