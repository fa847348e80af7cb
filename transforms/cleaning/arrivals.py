"""Each vehicle's rhythm of visits to the workshop, measured from its work orders."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from analytics.planning.arrivals import Arrivals
from analytics.usage.meters import Meters
from analytics.usage.retention import LATE
from transforms.cleaning.watched import Window

# Two years hold a few visits even of a vehicle that is serviced once a year.
RECENT_DAYS = 730
# The fleet's rate counts as this many visits of the vehicle's own.
_PRIOR_VISITS = 4
# A vehicle that has had this many periods without keeping to the rhythm has its services elsewhere.
_MOST_MISSED = 3.5
# A vehicle that brings us a smaller share of its services than this is not expected on schedule
# either. Its services count as chance visits.
_LEAST_KEPT = 0.6


def visit_patterns(visits: pl.DataFrame, vehicles: pl.DataFrame, today: int) -> pl.DataFrame:
    """For each vehicle: its recent visits of each kind, its last service, and its type's period.

    `visits` are those of `describe_visits`.
    """
    recent = pl.col("in_workshop") & (pl.col("day") > today - RECENT_DAYS)
    patterns = visits.group_by("vehicle").agg(
        repairs=(recent & ~pl.col("routine")).sum(),
        planned=(recent & pl.col("routine")).sum(),
        last_in_rhythm=pl.col("day").filter("in_rhythm").max(),
        last_planned=pl.col("day").filter("routine").max(),
        period=pl.col("period").drop_nans().first(),
        period_in_days=pl.col("period_in_days").any(),
    )
    found = vehicles.select("vehicle", "vehicle_type").join(
        patterns, on="vehicle", how="left", maintain_order="left"
    )
    # A vehicle that has not come yet is expected as the others of its type are.
    of_type = (
        pl.col("period", "period_in_days")
        .fill_null(strategy="forward")
        .fill_null(strategy="backward")
    )
    return found.with_columns(
        of_type.over("vehicle_type"), pl.col("repairs", "planned").fill_null(0)
    )


def expected_arrivals(
    patterns: pl.DataFrame,
    vehicles: pl.DataFrame,
    meters: Meters,
    today: int,
    gaps: Sequence[Window],
    service_period: float | None,
) -> Arrivals:
    """The visits to come, from tomorrow. `service_period`, a usage, overrules the measured one.

    A vehicle with a large `share_elsewhere` keeps so few services that they count as chance visits.
    """

    def numbers(frame: pl.DataFrame, name: str) -> np.ndarray:
        return frame[name].cast(pl.Float64).to_numpy()

    usage, everyone = np.maximum(numbers(vehicles, "daily_usage"), 1e-9), np.arange(len(vehicles))
    since = np.maximum(numbers(vehicles, "watch_from"), today - RECENT_DAYS)
    in_rhythm, planned = numbers(patterns, "last_in_rhythm"), numbers(patterns, "last_planned")
    period = numbers(patterns, "period") / np.where(
        numbers(patterns, "period_in_days") == 1, 1, usage
    )
    if service_period:
        period = service_period / usage
    kept = 1 - numbers(vehicles, "share_elsewhere") if "share_elsewhere" in vehicles else 1
    strays, services = ~np.isnan(period) & (kept < _LEAST_KEPT), 1 / period
    if not service_period:
        period = np.where(today - np.fmax(in_rhythm, since) > _MOST_MISSED * period, np.nan, period)
    # With no service on record, they are taken to fall on the multiples of the period.
    by_meter = today - meters.at(everyone, today) / usage % period
    last = np.where(
        today - in_rhythm < (1 + LATE) * period,
        in_rhythm,
        np.where(np.isnan(planned), by_meter, planned),
    )
    ahead = last + period - today - 1
    ahead = np.where(ahead > -LATE * period, np.maximum(ahead, 0.05 * period), ahead % period)

    counts = numbers(patterns, "repairs") + numbers(patterns, "planned") * np.isnan(period)
    until = numbers(vehicles, "watch_to")
    days = np.maximum(
        until
        - since
        - sum(np.maximum(np.minimum(until, b) - np.maximum(since, a), 0) for a, b in gaps),
        0,
    )
    rate = np.zeros(len(vehicles))
    for alike in (np.isnan(period) & ~strays, ~np.isnan(period) & ~strays):
        if counts[alike].sum() and days[alike].sum():
            usual = counts[alike].sum() / days[alike].sum()
            rate[alike] = (counts[alike] + _PRIOR_VISITS) / (days[alike] + _PRIOR_VISITS / usual)
    if strays.any():
        # Such a vehicle gets the fleet's rate of repairs. Its own count would be too high, since it
        # includes the time before it strayed, and our call-ins.
        repairs = numbers(patterns, "repairs")
        usual = repairs.sum() / max((days * usage * kept).sum(), 1e-9)
        rate = np.where(strays, kept * (services + usual * usage), rate)
        period, ahead = np.where(strays, np.nan, [period, ahead])
    period, ahead = np.nan_to_num([period, ahead], nan=np.inf)
    return Arrivals(rate, period, ahead, np.where(strays, kept * services, 0))
