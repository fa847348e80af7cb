"""The stretch of time that the exports cover."""

from datetime import date

import numpy as np
import polars as pl

STRAY_SHARE = 0.01
STRAY_GAP_DAYS = 62


def covered_period(dates: pl.Series) -> tuple[date, date]:
    """The first and last date, leaving out a few strays far from all the rest.

    One mistyped year would otherwise pass for years of watching with no failures.
    """
    counts = dates.rename("day").value_counts().sort("day")
    days = counts["day"]
    if len(days) == 1:
        return days[0], days[0]
    gaps = np.diff(days.cast(pl.Int32).to_numpy())
    breaks = np.flatnonzero(gaps > max(STRAY_GAP_DAYS, 5 * np.quantile(gaps, 0.95)))
    share = counts["count"].cum_sum().to_numpy() / len(dates)
    first = max((int(at) + 1 for at in breaks if share[at] <= STRAY_SHARE), default=0)
    last = min((int(at) for at in breaks if share[at] >= 1 - STRAY_SHARE), default=len(days) - 1)
    return days[first], days[last]
