"""What these parts cost today, what starting the plan takes, and when that is paid back."""

from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np
import polars as pl

from transforms.messages import Message, notice
from transforms.planning.outlook import MONTHS, Outlook
from transforms.planning.parts import Segment
from transforms.warehouse.results import Row

NO_PAYBACK = dict.fromkeys(("start_outlay", "payback_months"))
_LONGEST_MONTHS = 60
_LEAST_RECORDED = 0.5  # inflation alone seldom explains less


def spend_today(
    segments: Sequence[Segment], daily_use: pl.DataFrame, today: date
) -> tuple[float | None, list[Row]]:
    """The last year's use of the planned parts at today's prices, if the records are that long.

    With it comes a warning if the exports show far less, as they do where few lines have a price.
    """
    start = today - timedelta(365)
    parts = [part for one in segments for part in (one.part, one.bought) if part]
    prices = {part["part_code"]: part["unit_price"] or 0.0 for part in parts}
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
    """The columns of mart.summary, from the bills of each month with and without the lists.

    Parts and visits are paid for at once, and the failures that they avoid would have come later.
    """
    planned = [at for at, one in enumerate(segments) if one.priced and one.in_use.replace_at]
    if not planned or outlook.left_alone is None:
        return NO_PAYBACK
    year, later = outlook.first_year, outlook.second_year
    planned_cost, failure_cost = np.array([segments[at].case.costs for at in planned]).T

    def monthly(counts: np.ndarray) -> np.ndarray:
        return np.asarray(counts[:, planned].mean(axis=0))

    practices = [segments[at].practice for at in planned]
    today = [one.avoided for one in practices] @ failure_cost
    today -= [one.planned for one in practices] @ planned_cost
    first, second = (
        failure_cost @ spared
        - planned_cost @ monthly(one.planned)
        - visit_cost * monthly(one.visits).sum(axis=0)
        - today / MONTHS
        for one, spared in (
            (year, monthly(outlook.left_alone.failures) - monthly(year.failures)),
            (later, monthly(later.avoided)),
        )
    )
    balance = np.append(first, np.full(_LONGEST_MONTHS - MONTHS, second.mean())).cumsum()
    deepest = int(balance[: 2 * MONTHS].argmin())
    repaid = np.flatnonzero(balance[deepest:] >= 0)
    return {
        "start_outlay": float(max(-balance[deepest], 0)),
        "payback_months": deepest + int(repaid[0]) + 1 if len(repaid) else None,
    }
