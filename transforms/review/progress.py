"""How much of each report's lists was done, and what that work has earned."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import polars as pl

from analytics.life.distributions import Life
from analytics.numerics.year import DAYS_PER_YEAR
from analytics.planning.economics import avoided_at
from analytics.planning.saving import Costs, Work, WorkDone, earned
from transforms.planning.parts import Segment
from transforms.policies.settings import PolicySettings
from transforms.warehouse.results import Row

OUTCOMES = ("done", "failed_first", "missed", "not_seen")
_DRAWS = 20  # enough for a spread, which is small beside that of chance
_PACE_REPORTS = 3  # a quarter, so that one month's holidays do not set the pace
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
    is_unknown = pl.col("unwatched_from").is_not_null() & (outcome == "not_seen")
    was_booked = (pl.col("visit_date") <= followed.until) & ~is_unknown
    booked = lines.filter(was_booked)
    made = booked.filter(outcome == "done")
    came = (outcome == "done") | pl.col("missed_on").is_not_null()
    stayed_away = was_booked & (outcome == "not_seen")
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
        **_earned(followed, segments, alone, visit_cost, policy),
        "unwatched": len(lines.filter(is_unknown)),
    }


def progress_totals(rows: Sequence[Row], backlog_months: int | None) -> Row:
    """The columns of mart.summary. `backlog_months` is the forecast if all listed work is done."""
    priced = [row for row in rows if row["saving_earned"] is not None]
    recent = [row for row in rows if row["complete"]][-_PACE_REPORTS:]
    chances = sum(row["chances"] for row in recent)
    pace = sum(row["done"] for row in recent) / chances if chances else None
    if backlog_months and pace is not None:
        slowed = backlog_months / pace if pace else math.inf
        backlog_months = max(round(slowed), backlog_months) if slowed <= 12 else None
    return {
        "done_share": pace,
        "backlog_months": backlog_months,
        # The months share their life models, so their errors add up in full.
        **{name: sum(row[name] for row in priced) if priced else None for name in _EARNED},
    }


def _earned(
    followed: Followed,
    segments: Sequence[Segment],
    call_ins: int,
    visit_cost: float,
    policy: PolicySettings,
) -> Row:
    """The work is valued as the plan's saving is, at the parts' real ages and by today's models."""
    if not followed.lines["expected_saving"].count():
        return dict.fromkeys(_EARNED)
    lines, done = followed.lines.filter(job_type="preventive"), []
    for segment in (segment for segment in segments if segment.priced and not segment.by_record):
        case = segment.case
        is_own = (pl.col("part") == case.part_code) & pl.col("segment").eq_missing(case.segment)
        own, lines = lines.filter(is_own), lines.filter(~is_own)
        done += [_work_done(followed, segment, own, policy)] if len(own) else []
    unmodelled = float(lines["expected_saving"].sum())
    return dict(zip(_EARNED, earned(done, call_ins, visit_cost, unmodelled), strict=True))


def _work_done(
    followed: Followed, segment: Segment, lines: pl.DataFrame, policy: PolicySettings
) -> WorkDone:
    case, size, practice = segment.case, segment.set_size, segment.practice
    # Each part's age counts at the pace that its list gave it.
    ratio, next_ratio = (
        lines[name].to_numpy() if name in lines else 1 for name in ("life_ratio", "next_life_ratio")
    )
    ages = lines["age"].to_numpy() / ratio

    def avoided_under(life: Life) -> float:
        alike = avoided_at(life, ages, as_set=case.as_set, successor=segment.in_use.successor)
        return size * float((1 - (1 - alike) * ratio / next_ratio).sum())

    draws = case.draws[:: max(len(case.draws) // _DRAWS, 1)]
    avoided, *plausible = map(avoided_under, (case.life, *draws))
    years = (followed.until - followed.as_of).days / DAYS_PER_YEAR
    listed = len(followed.lines.filter(part=case.part_code, outcome="done"))
    price = 0 if policy.builds_cost else case.price or 0
    return WorkDone(
        Work(len(ages) * size, avoided),
        plausible,
        Work(practice.planned * years, practice.avoided * years),
        (followed.planned.get(case.part_code, 0) - listed) * size,
        Costs(*case.costs),
        (price * (policy.all_ratios[0] - case.ratio), price * (policy.all_ratios[-1] - case.ratio)),
    )
