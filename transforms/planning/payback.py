"""What these parts cost today, what starting the plan takes, and when that is paid back."""

from collections.abc import Callable, Sequence
from datetime import date, timedelta

import numpy as np
import polars as pl

from analytics.numerics.year import LAST_YEAR_DAYS
from analytics.planning import saving
from analytics.planning.year_plan import bills_saved
from transforms.base.messages import Message, notice
from transforms.planning.outlook import Outlook
from transforms.planning.parts import Segment
from transforms.warehouse.results import Row

NO_PAYBACK = dict.fromkeys(("start_outlay", "payback_months"))
# A year's recorded spend below this share of the same use at today's prices brings a warning, since
# inflation alone seldom explains so large a gap.
_LEAST_RECORDED = 0.5


def spend_today(
    segments: Sequence[Segment],
    daily_use: pl.DataFrame,
    today: date,
    unmodelled: Sequence[Row] = (),
) -> tuple[float | None, list[Row]]:
    """The last year's use of the planned parts at today's prices, if the records are that long.

    With it comes a warning if the exports show far less, as they do where few lines have a price.
    """
    start = today - timedelta(LAST_YEAR_DAYS)
    parts = [part for segment in segments for part in (segment.part, segment.bought) if part]
    prices = {part["part_code"]: part["unit_price"] or 0.0 for part in (*parts, *unmodelled)}
    if not prices:
        return None, []
    price = pl.col("part_code").replace_strict(prices, return_dtype=pl.Float64)
    used = daily_use.filter(pl.col("date_in") > start, pl.col("part_code").is_in(list(prices)))
    repriced, recorded = used.select((price * pl.col("quantity")).sum(), pl.sum("spend")).row(0)
    message = Message(
        "The exports show only {percent}% of what these parts' use costs at today's prices. If "
        "their lines without a price were really free, the money figures are too high.",
        percent=round(100 * recorded / (repriced or 1)),
    )
    doubts: list[Row] = (
        [notice("records", "warning", message)] if recorded < _LEAST_RECORDED * repriced else []
    )
    is_whole_year = (daily_use["date_in"] <= start + timedelta(14)).any()
    return (repriced or None) if is_whole_year else None, doubts


def payback(segments: Sequence[Segment], outlook: Outlook, visit_cost: float) -> Row:
    """The columns of mart.summary, from the bills of each month with and without the lists."""

    def costs(early: Sequence[Segment]) -> saving.Costs:
        planned, failure = np.array([segment.case.costs for segment in early]).T
        return saving.Costs(planned, failure, visit_cost)

    if not (saved := monthly_bills_saved(segments, outlook, costs)):
        return NO_PAYBACK
    found = saving.payback(*saved)
    return {"start_outlay": found.outlay, "payback_months": found.months}


def monthly_bills_saved(
    segments: Sequence[Segment],
    outlook: Outlook,
    costs: Callable[[Sequence[Segment]], saving.Costs],
) -> tuple[np.ndarray, float] | None:
    """In each of the first twelve months and in a later one; None if no part is replaced early."""
    early = [
        at for at, segment in enumerate(segments) if segment.priced and segment.in_use.replace_at
    ]
    if not early or outlook.left_alone is None:
        return None
    practices = [segments[at].practice for at in early]
    practice = saving.Work(*np.array([(own.planned, own.avoided) for own in practices]).T)
    years = outlook.left_alone, outlook.first_year, outlook.second_year
    return bills_saved(years, early, practice, costs([segments[at] for at in early]))
