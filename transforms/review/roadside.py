"""Roadside calls since the first report, against those that the time before it would bring."""

from datetime import date

import numpy as np
import polars as pl

from analytics.numerics.ranges import Z
from analytics.surveillance.counts import forecast_count
from transforms.base.months import add_months, day_number, day_of
from transforms.cleaning.events import IS_ROADSIDE
from transforms.cleaning.fleet import Fleet
from transforms.cleaning.watched import between_gaps, of_some, was_watched, within
from transforms.early_warning.records import Clock
from transforms.warehouse.results import Row

NO_CALLS = dict.fromkeys(
    ("calls_since", "calls_expected", "calls_expected_low", "calls_expected_high")
)
# The time before the first report must have this many months, or one season would set the rate, and
# this many calls, or the rate would be uncertain by more than a third.
_FEWEST_MONTHS, _FEWEST_CALLS = 6, 10


def calls_since(fleet: Fleet, first_report: date | None) -> Row:
    """The columns of mart.summary. Time that the roadside export lacks is left out of both."""
    first, last = day_number(fleet.data_from), day_number(fleet.as_of)
    windows = between_gaps(fleet.gaps.get("roadside", ()), first, last)
    if first_report is None or not windows or not first < day_number(first_report) < windows[-1][1]:
        return NO_CALLS
    orders = fleet.lines.filter(within(windows), IS_ROADSIDE, was_watched(of_some(fleet.unwatched)))
    days = np.sort(orders.group_by("order").agg(pl.col("day").min())["day"].to_numpy())
    start, months = day_number(first_report) + 1, range(-36, 1200)
    # Months are counted from the report's own day, so that none straddles it.
    shift = day_of(start).day - 1
    edges = np.array([day_number(add_months(day_of(start), month)) + shift for month in months])
    edges = edges[np.searchsorted(edges, first, side="right").clip(1) - 1 :]
    edges = edges[: np.searchsorted(edges, last, side="right") + 1]
    clock, everyone = Clock(fleet, windows), np.arange(len(fleet.vehicles))
    usage = np.diff([clock.at(everyone, int(edge) - 1).sum() for edge in edges])
    counts, split = np.diff(np.searchsorted(days, edges)), int(np.searchsorted(edges, start))
    if np.count_nonzero(usage[:split][-12:]) < _FEWEST_MONTHS or (
        counts[:split][-12:].sum() < _FEWEST_CALLS
    ):
        return NO_CALLS
    mean, variance = forecast_count(
        counts[:split], usage[:split], np.arange(split, len(usage)), usage[split:]
    )
    margin = Z * variance**0.5
    figures = int(counts[split:].sum()), mean, max(mean - margin, 0), mean + margin
    return dict(zip(NO_CALLS, figures, strict=True))
