"""The step that writes the headline figures and says what has changed."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

from transforms.cleaning.use import is_under_a_year
from transforms.policies.settings import PolicySettings
from transforms.review.progress import progress_row, progress_totals
from transforms.review.since_last_report import compare_with
from transforms.steps.activity import FleetFigures
from transforms.steps.follow_up import FollowedUp
from transforms.steps.graph import StepResult
from transforms.steps.plans import Planned
from transforms.steps.rank import Ranked
from transforms.steps.reader import WarehouseReader
from transforms.steps.rules import Rules
from transforms.warehouse.results import Row


@dataclass(frozen=True)
class Findings:
    """The results of the steps that mart.summary adds up."""

    figures: FleetFigures
    followed: FollowedUp
    ranked: Ranked
    modelled_parts: int
    forecasts: Sequence[Row]
    """The rows of mart.backtest."""
    service_period: float | None
    planned: Planned


def write_summary(reader: WarehouseReader, found: Findings, rules: Rules) -> StepResult:
    """Gather the other steps' totals in one row, and compare with the previous report."""
    previous, planned, ranked = reader.previous_report(), found.planned, found.ranked
    progress, policy = _progress(reader, found, rules.policy), rules.policy
    within = [row["within"] for row in found.forecasts]
    summary = {
        **asdict(found.figures),
        **planned.totals,
        **progress_totals(progress, planned.totals["backlog_months"]),
        **found.followed.calls,
        "first_report": reader.first_report(),
        "as_of": reader.as_of,
        "previous_as_of": previous and previous.as_of,
        "life_method": rules.life.method,
        "critical_parts": len(ranked.critical),
        "modelled_parts": found.modelled_parts,
        "plan_method": policy.method,
        "plan_ratio": None if policy.builds_cost else policy.plan_ratio,
        "service_period": found.service_period,
        "backtest_parts": len(within) or None,
        "backtest_within": sum(within) if within else None,
        **saving_standing(reader, found.figures, policy),
    }
    changes = (
        compare_with(previous, ranked.critical, ranked.rankings, planned.recommendations)
        if previous
        else []
    )
    return StepResult({"changes": changes, "progress": progress, "summary": [summary]})


def _progress(reader: WarehouseReader, found: Findings, policy: PolicySettings) -> list[Row]:
    """The earlier reports' rows of mart.progress, with the last few worked out again."""
    segments, visit_cost = found.planned.segments, found.planned.totals["visit_cost"] or 0
    anew = [progress_row(one, segments, visit_cost, policy) for one in found.followed.reports]
    by_date = {row["listed_on"]: row for row in (*reader.earlier_progress(), *anew)}
    return [by_date[day] for day in sorted(by_date)]


def saving_standing(reader: WarehouseReader, figures: FleetFigures, policy: PolicySettings) -> Row:
    """Whether the saving rests on enough for a report to claim it."""
    basis = "built" if policy.builds_cost else "setting" if policy.deciding_ratio else "assumed"
    is_short = is_under_a_year(figures.record_days)
    # Lines that are set aside may hold work that the plan would count as still to be done.
    is_whole = not reader.doubts().late_exports(reader.measured_to)
    return {
        "failure_cost_basis": basis,
        "short_records": is_short,
        "saving_claimed": basis != "assumed" and is_whole and not is_short,
    }
