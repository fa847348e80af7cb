"""How much of each report's lists was done, and what that work has earned."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from analytics.life.distributions import Life
from analytics.planning.economics import age_points, failures_avoided
from analytics.ranges import Z
from transforms.decisions.settings import PolicySettings
from transforms.months import DAYS_PER_YEAR
from transforms.planning.parts import Segment
from transforms.warehouse.results import Row

OUTCOMES = ("done", "failed_first", "missed", "not_seen")
_DRAWS = 20
_PACE_REPORTS = 3
_EARNED = ("saving_earned", "saving_earned_low", "saving_earned_high")


@dataclass(frozen=True)
class Followed:
    """One report's lists, and what the work orders up to the next report say of them."""

    as_of: date
    until: date
    lines: pl.DataFrame
    """From `outcomes`."""
    planned: dict[str, int]
    """All planned replacements of each listed part in that time, on the lists or not."""
    complete: bool
    """False while the workshop's export for that time is missing."""


def progress_row(
    followed: Followed, segments: Sequence[Segment], visit_cost: float, policy: PolicySettings
) -> Row:
    """The row of mart.progress."""
    lines, outcome = followed.lines, pl.col("outcome")
    booked = lines.filter(pl.col("visit_date") <= followed.until)
    made = booked.filter(outcome == "done")
    came = (outcome == "done") | pl.col("missed_on").is_not_null()
    stayed_away = (pl.col("visit_date") <= followed.until) & (outcome == "not_seen")
    alone = made.filter(~pl.col("other_work").fill_null(True)).select("vehicle", "day").n_unique()
    return {
        "listed_on": followed.as_of,
        "until": followed.until,
        "lines": len(lines),
        **{name: int((lines["outcome"] == name).sum()) for name in OUTCOMES},
        "chances": len(lines.filter(came | stayed_away)),
        "vehicles_missed": lines.filter(outcome == "missed")["vehicle_id"].n_unique(),
        "call_ins": booked["vehicle_id"].n_unique(),
        "call_ins_made": made["vehicle_id"].n_unique(),
        "complete": followed.complete,
        **_earned(followed, segments, alone * visit_cost, policy),
    }


def progress_totals(rows: Sequence[Row], backlog_months: int | None) -> Row:
    """The columns of mart.summary. `backlog_months` is the forecast if all listed work is done."""
    priced = [row for row in rows if row["saving_earned"] is not None]
    recent = [row for row in rows if row["complete"]][-_PACE_REPORTS:]
    chances = sum(row["chances"] for row in recent)
    pace = sum(row["done"] for row in recent) / chances if chances else None
    if backlog_months and pace is not None:
        stretched = backlog_months / pace if pace else math.inf
        backlog_months = max(round(stretched), backlog_months) if stretched <= 12 else None
    return {
        "done_share": pace,
        "backlog_months": backlog_months,
        # The months share their life models, so their errors add up in full.
        **{name: sum(row[name] for row in priced) if priced else None for name in _EARNED},
    }


def _earned(
    followed: Followed, segments: Sequence[Segment], visits: float, policy: PolicySettings
) -> Row:
    """The work is valued as the plan's saving is, at the parts' real ages and by today's models."""
    if not followed.lines["expected_saving"].count():
        return dict.fromkeys(_EARNED)
    done = followed.lines.filter(job_type="preventive")
    years = (followed.until - followed.as_of).days / DAYS_PER_YEAR
    saving, variance, by_ratio = -visits, 0.0, np.zeros(2)
    for one in (one for one in segments if one.priced and not one.by_record):
        code, (planned_cost, failure_cost) = one.case.part_code, one.case.costs
        is_own = (pl.col("part") == code) & pl.col("segment").eq_missing(one.case.segment)
        own, done = done.filter(is_own), done.filter(~is_own)
        if own.is_empty():
            continue
        count, ages = len(own) * one.set_size, own["age"].to_numpy()
        avoided, *draws = (_avoided(one, life, ages) for life in (one.case.life, *_some_draws(one)))
        # Listed work that only took the place of the workshop's own planned work earns no more.
        unlisted = followed.planned.get(code, 0) - len(
            followed.lines.filter(part=code, outcome="done")
        )
        displaced = float(np.clip(one.practice.planned * years - unlisted * one.set_size, 0, count))
        net = avoided - displaced * one.practice.avoided / (one.practice.planned or 1)
        saving += net * failure_cost - (count - displaced) * planned_cost
        # The model is in doubt, and so is how many of those parts would really have failed.
        variance += (float(np.var(draws or [0])) + max(avoided, 0)) * failure_cost**2
        ends = np.array([policy.all_ratios[0], policy.all_ratios[-1]])
        by_ratio += (
            0 if policy.builds_cost else net * (one.case.price or 0) * (ends - one.case.ratio)
        )
    # The rest have no model today, and count at what their list expected.
    rest = float(done["expected_saving"].sum())
    margin = Z * variance**0.5 + abs(rest) / 2
    saving += rest
    figures = saving, saving + by_ratio.min() - margin, saving + by_ratio.max() + margin
    return dict(zip(_EARNED, map(float, figures), strict=True))


def _some_draws(segment: Segment) -> Sequence[Life]:
    draws = segment.case.draws
    return draws[:: max(len(draws) // _DRAWS, 1)]


def _avoided(segment: Segment, life: Life, ages: np.ndarray) -> float:
    as_set, successor = segment.case.as_set, segment.in_use.successor
    points = age_points(life, as_set=as_set)
    curve = failures_avoided(life, points, as_set=as_set, successor=successor)
    return float(np.interp(ages, points, curve).sum()) * segment.set_size
