"""What changed since the report of an earlier month, and why."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from math import log

import polars as pl

from transforms.base.messages import Message
from transforms.base.segments import SUSPECT
from transforms.planning.decisions import DECIDED
from transforms.ranking.critical import criterion_name
from transforms.review.earlier import earlier_reports
from transforms.warehouse.database import Connection
from transforms.warehouse.results import Row, load
from transforms.warehouse.tables.review import CHANGES

_CRITERIA = ("vehicles_served", "wait_days", "mean_price")
# Prices and counts move by less than this from month to month with no cause worth naming.
_NOTICEABLE = 0.05


@dataclass(frozen=True)
class PreviousReport:
    """What an earlier report said, as the rows of its views."""

    as_of: date
    critical_parts: pl.DataFrame
    survey_rankings: pl.DataFrame
    recommendations: pl.DataFrame


def previous_report(connection: Connection, as_of: date) -> tuple[int, date] | None:
    """The id and date of the latest good run about an earlier month."""
    found = earlier_reports(connection, as_of)
    return found[-1] if found else None


def read_previous_report(connection: Connection, as_of: date) -> PreviousReport | None:
    """The results of the latest good run about an earlier month, if there is one."""
    found = previous_report(connection, as_of)
    return report_of(connection, *found) if found else None


def report_of(connection: Connection, run_id: int, as_of: date) -> PreviousReport:
    views = ("critical_parts", "survey_rankings", "recommendations")
    return PreviousReport(as_of, *(load(connection, run_id, view) for view in views))


def compare_with(
    previous: PreviousReport,
    critical: pl.DataFrame,
    rankings: pl.DataFrame,
    recommendations: Sequence[Row],
) -> list[Row]:
    """The rows of mart.changes: parts that entered or left the list, and intervals that moved."""
    before = _by("part_code", previous.critical_parts)
    after = _by("part_code", critical)
    groups = _by("group_name", previous.survey_rankings), _by("group_name", rankings)
    replaced_early = set(previous.recommendations.filter(action="replace_early")["part_code"])
    rows: list[Row] = []
    for change, listed, other in (("entered", after, before), ("left", before, after)):
        for part in (part for code, part in listed.items() if code not in other):
            why = _why_listed(part, change, *(known.get(part["group_name"]) for known in groups))
            was, now = (None, part["rank"]) if change == "entered" else (part["rank"], None)
            early = change == "left" and part["part_code"] in replaced_early
            action = {"action_before": "replace_early"} if early else {}
            rows.append({**_change(part, change, was, now, why), **action})
    advised = previous.recommendations.filter(pl.col("segment") != SUSPECT).to_dicts()
    for new in (row for row in recommendations if row["segment"] != SUSPECT):
        own = [row for row in advised if row["part_code"] == new["part_code"]]
        same = [row for row in own if row["segment"] == new["segment"]] or own[:1]
        if same and "by_vehicle_type" not in (new["action"], same[0]["action"]):
            ages = same[0]["replace_at"], new.get("replace_at")
            if ages[0] != ages[1]:
                moved = _change(
                    after[new["part_code"]], "interval", *ages, _why_moved(same[0], new)
                )
                actions = {"action_before": same[0]["action"], "action_after": new["action"]}
                rows.append({**moved, "segment": new["segment"], **actions})
    return rows


def _by(key: str, rows: pl.DataFrame) -> dict[str, Row]:
    return {row[key]: row for row in rows.iter_rows(named=True)}


def _why_listed(part: Row, change: str, old: Row | None, new: Row | None) -> Message:
    if part["pinned"]:
        return Message("The list of pinned parts changed.")
    if part.get("kept_for") == "early_warning":
        if change == "entered":
            return Message("It has a bad batch, which is planned by its own risk.")
        return Message("Its early warning has ended.")
    if part.get("kept_for") == "decision":
        return Message("A manager's decision on it began or ended.")
    if part.get("kept_for") == "replaced_early" and change == "left":
        return Message("It was listed only while it was replaced early, or is excluded.")
    if old is None:
        return Message("It had no orders to rank by before.")
    if new is None:
        return Message("It has no orders to rank by in the last 12 months, or is excluded.")
    sign = 1 if change == "entered" else -1
    moves = {c: sign * log(new[c] / old[c]) for c in _CRITERIA if new[c] and old[c]}
    most = max(moves, key=moves.__getitem__)
    if moves[most] < _NOTICEABLE:
        return Message("Other parts, or the surveys, changed more than it did.")
    return Message(
        "Over 12 months, {criterion} went from {before:,.10g} to {after:,.10g}.",
        criterion=criterion_name(most),
        before=_rounded(old[most]),
        after=_rounded(new[most]),
    )


def _why_moved(old: Row, new: Row) -> Message:
    if DECIDED in (old["method"], new.get("method")):
        return Message("A manager's decision on it began or ended.")
    if not old["method"] or not new.get("method"):
        return Message("It gained or lost its life model.")
    if "withheld" in (old["action"], new["action"]):
        return Message("Whether the records bear its life model out has changed.")
    if not old["mean_life"] or not new["mean_life"]:
        return Message("It gained or lost its life model.")
    if old["segment"] != new["segment"]:
        return Message("This vehicle type now has a life model of its own.")
    if old["method"] != new["method"]:
        return Message("Another method now decides.")
    if abs(log(new["ratio"] / old["ratio"])) > _NOTICEABLE:
        return Message("The cost of a failure changed against the part's price.")
    if old["reason"] or new.get("reason"):
        return Message("What replacing early saves crossed the bar of being worth the trouble.")
    if "not_proven" in (old["action"], new["action"]):
        return Message("The evidence that replacing early pays crossed the bar of 80%.")
    return Message(
        "The life model was refitted to newer data; mean life went from {before:,.10g} to "
        "{after:,.10g}.",
        before=_rounded(old["mean_life"]),
        after=_rounded(new["mean_life"]),
    )


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")


def _change(part: Row, change: str, before: float | None, after: float | None, why: Message) -> Row:
    return {
        **CHANGES.blank(),
        "part_code": part["part_code"],
        "part_name": part["part_name"],
        "change": change,
        "before": before and float(before),
        "after": after and float(after),
        **why.columns("reason"),
    }
