"""The step that holds the earlier reports' lists against the work orders that followed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import polars as pl

from transforms.base.months import day_number
from transforms.base.part_settings import KnownParts
from transforms.cleaning.fleet import Fleet
from transforms.review.dealers import compare_dealers
from transforms.review.earlier import Listed
from transforms.review.follow_up import (
    LATE_ORDER_DAYS,
    as_named_today,
    outcomes,
    renewals,
    with_unwatched_days,
    workshop_visits,
)
from transforms.review.progress import Followed
from transforms.review.roadside import calls_since
from transforms.steps.graph import StepResult
from transforms.steps.reader import WarehouseReader
from transforms.steps.rules import Rules
from transforms.warehouse.results import Row
from transforms.warehouse.tables.follow_up import FOLLOW_UP

# Work that was listed while its vehicle was unwatched is remembered for this many reports.
_REMEMBERED = 12


@dataclass(frozen=True)
class FollowedUp(StepResult):
    reports: Sequence[Followed]
    """The last few reports that listed any work, the oldest first."""
    calls: Row
    """The columns of mart.summary about roadside calls since the first report."""
    dealers: Sequence[Row] = ()
    """The rows of mart.dealer_comparison."""


def follow_lists(
    reader: WarehouseReader, fleet: Fleet, late: Sequence[str], rules: Rules
) -> FollowedUp:
    """Find what was done, what failed first and what was missed, and compare the dealers."""
    reports = _followed(reader, fleet, late, rules.parts)
    judged = [report.lines for report in reports if report.complete]
    dealers = compare_dealers(fleet, fleet.contacts, judged, rules.cleaning.comeback_days)
    last = [report for report in reports if report.until == reader.measured_to]
    stored = {"follow_up": _stored(last[-1])} if last else {}
    calls = calls_since(fleet, reader.first_report())
    return FollowedUp({"dealer_comparison": dealers, **stored}, reports, calls, dealers)


def _followed(
    reader: WarehouseReader, fleet: Fleet, late: Sequence[str], known: KnownParts
) -> list[Followed]:
    if not (lists := reader.recent_lists()):
        return []
    judged = len(lists)
    if fleet.unwatched:
        lists = reader.recent_lists(_REMEMBERED)
    renamed, usual = reader.renamed(), fleet.parts.select(part="part_code", usual="quantity")
    lists = [
        replace(
            report,
            lines=as_named_today(report.lines, fleet, renamed)
            .join(usual, on="part", how="left", maintain_order="left")
            .with_columns(is_set=(pl.col("quantity") > pl.col("usual")).fill_null(False)),
        )
        for report in lists
    ]
    lists = with_unwatched_days(lists, fleet)[-judged:]
    if "roadside" in late:  # a part that failed on the road would seem to have been missed
        unwatched = lists[-1].lines.with_columns(unwatched_from=day_number(lists[-1].as_of) + 1)
        lists[-1] = replace(lists[-1], lines=unwatched)
    since = day_number(lists[0].as_of)
    codes = {code for report in lists for code in report.lines["part"]}
    renewed = renewals(fleet, codes, since - LATE_ORDER_DAYS, known)
    visits = workshop_visits(fleet.without_recalls(), since)
    lacks_orders = "service" in late or "roadside" in late
    return [
        Followed(
            report.as_of,
            report.until,
            outcomes(report, renewed, visits, fleet),
            _planned(renewed, report),
            complete=_is_complete(report, fleet) and not (lacks_orders and report is lists[-1]),
        )
        for report in lists
    ]


def _planned(renewed: pl.DataFrame, listed: Listed) -> dict[str, int]:
    inside = pl.col("day").is_between(day_number(listed.as_of) + 1, day_number(listed.until))
    return dict(
        renewed.filter(inside, job_type="preventive").unique().group_by("part").len().rows()
    )


def _is_complete(listed: Listed, fleet: Fleet) -> bool:
    start, end = day_number(listed.as_of), day_number(listed.until)
    missing = sum(max(min(b, end) - max(a, start), 0) for a, b in fleet.gaps.get("service", ()))
    return bool((fleet.lines["source"] == "service").any()) and 2 * missing <= end - start


def _stored(report: Followed) -> pl.DataFrame:
    missed = pl.col("outcome") == "missed"
    return report.lines.with_columns(
        listed_on=pl.lit(report.as_of),
        replaced_on=pl.col("day").cast(pl.Date),
        missed_on=pl.col("missed_on").cast(pl.Date),
        dealer=pl.when(missed).then("missed_by").otherwise("dealer"),
    ).select(column.name for column in FOLLOW_UP.columns)
