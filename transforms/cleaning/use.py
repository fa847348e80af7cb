"""How much of each part the workshops have used, by the work orders alone."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from analytics.numerics.year import DAYS_PER_YEAR, LAST_YEAR_DAYS
from analytics.planning.demand import Use
from transforms.base.months import day_number
from transforms.cleaning.events import IS_FAILURE, PARTS_USED, QUANTITY
from transforms.cleaning.fleet import Fleet
from transforms.cleaning.parts import PRICE
from transforms.cleaning.watched import between_gaps, watched_share

_QUARTER = 91
# Exports come by the month, so a shorter span is a quiet month, and not a busy week.
_SHORTEST_DAYS = 28
# Twelve monthly exports span this at least, even where a small fleet's first order comes late.
_WHOLE_YEAR_DAYS = 350


def record_days(fleet: Fleet) -> int:
    """On how many days any export was coming."""
    sources = fleet.lines["source"].unique().cast(pl.String)
    return len(np.unique(np.concatenate([_watched(fleet, source) for source in sources])))


def is_under_a_year(days: int | None) -> bool:
    """Whether records of that many days are too short to spend money on their word."""
    return days is not None and days < _WHOLE_YEAR_DAYS


def daily_use_of_parts(fleet: Fleet) -> pl.DataFrame:
    """The `quantity` of each part that was used on each `date_in`, and the `spend` on it."""
    days = fleet.replacements.group_by("part_code", "date_in", maintain_order=True)
    return days.agg(quantity=PARTS_USED.sum(), spend=(PRICE * QUANTITY).sum().round(4))


def part_use(fleet: Fleet, listed_jobs: Mapping[str, int]) -> dict[str, Use]:
    """Each part's use in the last year that each export covers.

    `listed_jobs` counts the replacements of each part that the lists brought in the last year.
    """
    sources = fleet.replacements["source"].unique().cast(pl.String)
    if sources.is_empty():
        return {}
    jobs = pl.concat(
        fleet.replacements.filter(source=source)
        .select("part_code", "vehicle", "day", "job_type", "quantity")
        .join(_weights(fleet, source), on="day")
        .group_by("part_code", "vehicle", "day")
        .agg(
            pl.first("a_year", "for_today", "lately"),
            parts=PARTS_USED.sum(),
            failed=PARTS_USED.filter(IS_FAILURE).sum(),
            planned_lines=(~IS_FAILURE).sum(),
        )
        for source in sources
    )
    parts, today = pl.col("parts"), pl.col("for_today")
    sums = jobs.group_by("part_code").agg(
        failures=(pl.col("failed") * today).sum(),
        planned=((parts - pl.col("failed")) * today).sum(),
        planned_lines=pl.sum("planned_lines"),
        lately=(parts * pl.col("lately")).sum(),
        years=parts.sum() / (parts * today).sum(),
        job_size=(parts**2).sum() / parts.sum(),
        seen=(parts * pl.col("a_year")).sum(),
    )
    sums = sums.with_columns(pl.col(pl.Float64).round_sig_figs(10))  # the same in every run
    found = {}
    for code, failures, planned, lines, *rest in sums.sort("part_code").rows():
        listed = planned * min(listed_jobs.get(code, 0) / max(lines, 1), 1)
        found[code] = Use(failures, planned - listed, listed, *rest)
    return found


def _watched(fleet: Fleet, source: str) -> np.ndarray:
    period = day_number(fleet.data_from), day_number(fleet.as_of)
    windows = between_gaps(fleet.gaps.get(source, ()), *period) or [period]
    return np.concatenate([np.arange(first, last + 1) for first, last in windows])


def _weights(fleet: Fleet, source: str) -> pl.DataFrame:
    """For each `day` of the export's last year, what a part used then adds to each yearly rate."""
    days = _watched(fleet, source)[-LAST_YEAR_DAYS:]
    sent = watched_share(fleet.unwatched, source, days)
    sizes = _fleet_sizes(fleet, days) * sent

    def yearly(watched: np.ndarray) -> float:
        return DAYS_PER_YEAR / max(len(watched), _SHORTEST_DAYS) / float(watched.mean())

    return pl.DataFrame({"day": days.astype(np.int32)}).with_columns(
        a_year=yearly(sent),
        for_today=yearly(sizes),
        lately=pl.Series(days >= days[-_QUARTER:][0]) * yearly(sizes[-_QUARTER:]),
    )


def _fleet_sizes(fleet: Fleet, days: np.ndarray) -> np.ndarray:
    """The number of vehicles on each of these days, as a share of today's."""
    joined = pl.max_horizontal("recorded_from", pl.when("new").then("in_service"))
    left = pl.when(pl.col("state") != "running").then("watch_to").otherwise(2**30)
    first, last = (np.sort(end) for end in fleet.vehicles.select(joined, left=left))
    present = np.searchsorted(first, days, "right") - np.searchsorted(last, days)
    return np.maximum(present, 1) / max(len(fleet.running), 1)
