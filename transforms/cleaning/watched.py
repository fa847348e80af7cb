"""The time that each export covers. Time that nobody watched is not time without failures."""

from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from transforms.base.months import add_months, day_number, day_of

# The first and the last day of a stretch of time, counted from 1970.
Window = tuple[int, int]

# A silence is a gap in an export if this many days with orders were to be expected in it. Chance
# gives such a silence one time in 3,000.
_UNBELIEVABLE_DAYS = 8
# Shorter than a missing month, and longer than a works holiday of three weeks.
_SHORTEST_GAP_DAYS = 24
# The usual wait comes from up to forty days with orders on each side: about two months.
_FEWEST_DAYS, _NEIGHBOURS = 10, 40
# An export that brings a smaller share of a part's lines does not limit its watched time.
_LEAST_SHARE, _FEWEST_LINES = 0.05, 20


def export_gaps(lines: pl.DataFrame, first_day: int, last_day: int) -> dict[str, list[Window]]:
    """For each export, the times in the period before it starts, after it stops, or between."""
    days = lines.select(pl.col("source").cast(pl.String), "day").unique().sort("source", "day")
    return {
        str(source): _gaps(own["day"].to_numpy(), first_day, last_day)
        for (source,), own in days.group_by("source", maintain_order=True)
        if len(own) >= _FEWEST_DAYS
    }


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
    for at in np.flatnonzero(waits > _SHORTEST_GAP_DAYS).tolist():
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
