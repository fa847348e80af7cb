"""The step that forecasts every part's demand from its use alone, cheap parts too."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from analytics.numerics.year import DAYS_PER_MONTH
from analytics.planning.slow_parts import SlowDemand, forecast_slow_parts
from transforms.base.months import day_number
from transforms.cleaning.credits import apply_credits
from transforms.cleaning.events import IS_COMPONENT, IS_FAILURE, IS_PLANNED, IS_RECALL, PARTS_USED
from transforms.cleaning.fleet import Fleet
from transforms.cleaning.funnel import CREDITED
from transforms.cleaning.off_road import STAY_COLUMNS, STAY_DAYS
from transforms.cleaning.parts import PRICE, commonest, given_price, recent_price
from transforms.cleaning.settings import CleaningSettings
from transforms.cleaning.watched import outside_gaps, watched_share
from transforms.steps.graph import StepResult
from transforms.steps.rules import Rules

# A part is in use if it was needed in two years. Demand before four has no weight left.
_IN_USE_MONTHS, _MONTHS = 24, 48
# The work on a repair takes a week at most. A stay that is over a week longer than the part's quick
# repairs is therefore taken for a wait for the part.
_WEEK = 7


@dataclass(frozen=True)
class Demand(StepResult):
    parts: pl.DataFrame
    """Every part that was ever used, with its name, price, supplier, use, and its usual `job`."""
    forecast: SlowDemand
    """For those of the parts that are `in_use`, in their order."""
    recent_use: pl.DataFrame
    """The `quantity` of each part on each `date_in` of the last year, to carry a count forward."""


def forecast_demand(fleet: Fleet, rules: Rules) -> Demand:
    """Forecast each part from its monthly use, and find the repairs that waited for a part.

    Months are counted back from the report's date, so that the last is a whole one.
    """
    today = day_number(fleet.as_of)
    ago = ((today - pl.col("day")) / DAYS_PER_MONTH).floor().cast(pl.Int32)
    named = fleet.lines.filter(pl.col("part_code").is_not_null(), ~IS_COMPONENT)
    lines = apply_credits(
        named.select(*CREDITED, "part_name", "job_type", "supplier", "recall", STAY_COLUMNS)
    )
    lines = lines.with_columns(
        ago=ago, quantity=PARTS_USED, unit_price=PRICE * fleet.level.to_today()
    )
    # A recall has taken its parts from the shelf, but will not take them again.
    last_year, lines = lines.filter(pl.col("ago") < 12), lines.filter(~IS_RECALL)
    exposure = _exposure(fleet)
    parts = _parts(lines, rules.cleaning, max(exposure[-12:].sum(), 1))
    in_use = parts.filter("in_use").with_row_index("column")
    counts = (
        lines.filter(pl.col("ago") < len(exposure))
        .group_by("part_code", "ago")
        .agg(pl.sum("quantity"))
        .join(in_use, "part_code")
    )
    demand = np.zeros((len(exposure), len(in_use)))
    demand[-1 - counts["ago"].to_numpy(), counts["column"].to_numpy()] = (
        counts["quantity"] / counts["job"]
    )
    return Demand(
        {"part_waits": _waits(last_year)},
        parts,
        forecast_slow_parts(demand, exposure),
        last_year.group_by("part_code", "date_in").agg(pl.sum("quantity")),
    )


def _exposure(fleet: Fleet) -> np.ndarray:
    """The share of each month's lines that the exports cover, the oldest month first."""
    today, first = day_number(fleet.as_of), day_number(fleet.data_from)
    days = np.arange(max(first, today - round(_MONTHS * DAYS_PER_MONTH) + 1), today + 1)
    watched, weights = [], []
    for source, count in fleet.lines["source"].value_counts().rows():
        covered = outside_gaps(fleet.gaps.get(source, ()), days)
        watched.append(covered * watched_share(fleet.unwatched, source, days))
        weights.append(count / max(watched[-1].sum(), 1))
    ago = ((today - days) / DAYS_PER_MONTH).astype(int)
    return np.asarray(np.bincount(ago, np.average(watched, 0, weights))[::-1] / DAYS_PER_MONTH)


def _parts(lines: pl.DataFrame, cleaning: CleaningSettings, months: float) -> pl.DataFrame:
    """`months` is how much of the last year the exports cover."""
    quantity, lately = pl.col("quantity"), pl.col("ago") < 12
    recent = lines.filter(pl.col("ago") <= pl.col("ago").min().over("part_code") + 2)
    return (
        lines.group_by("part_code")
        .agg(
            pl.first("part_name").cast(pl.String),
            unit_price=recent_price(cleaning),
            job=quantity.median(),
            in_use=pl.min("ago") < _IN_USE_MONTHS,
            last_used=pl.max("date_in"),
            usual_monthly_use=quantity.filter(lately).sum() / months,
            failure_share=quantity.filter(~IS_PLANNED).sum() / quantity.sum(),
        )
        .with_columns(unit_price=given_price(cleaning))
        .join(commonest(recent, "part_code", "supplier"), "part_code", "left")
        .sort("part_code")
    )


def _waits(lines: pl.DataFrame) -> pl.DataFrame:
    """The rows of mart.part_waits. A repair's wait is put down to its dearest part."""
    repairs = (
        lines.filter(IS_FAILURE)
        .select(
            "vehicle",
            "day",
            "part_code",
            "part_name",
            days=STAY_DAYS,
            spend=pl.col("unit_price") * pl.col("quantity"),
        )
        .drop_nulls("days")
        .sort("spend", "part_code", descending=True, nulls_last=True)
        .unique(["vehicle", "day"], keep="first")
    )
    quick = pl.col("days").quantile(0.25).clip(upper_bound=_WEEK).over("part_code")
    return (
        repairs.with_columns(wait=pl.col("days") - quick)
        .filter(pl.col("wait") > _WEEK)
        .group_by("part_code")
        .agg(
            pl.first("part_name"),
            repairs=pl.len(),
            days_waited=pl.sum("wait"),
            longest_days=pl.max("days").round().cast(pl.Int64),
        )
        .sort(-pl.col("days_waited"), "part_code")
    )
