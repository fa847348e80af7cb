"""The step that writes the headline figures and says what has changed."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

import polars as pl

from transforms.cleaning.use import is_under_a_year
from transforms.life_models.settings import LifeSettings
from transforms.planning.parts import Segment
from transforms.policies.settings import PolicySettings
from transforms.review.progress import Followed, progress_row, progress_totals
from transforms.review.since_last_report import compare_with
from transforms.steps.clean import FleetFigures
from transforms.steps.graph import StepResult
from transforms.steps.reader import WarehouseReader
from transforms.warehouse.results import Row


@dataclass(frozen=True)
class Analysed:
    """What was found out about the fleet and its parts."""

    figures: FleetFigures
    critical: pl.DataFrame
    rankings: pl.DataFrame
    modelled_parts: int
    forecasts: Sequence[Row]


@dataclass(frozen=True)
class Advised:
    segments: Sequence[Segment]
    recommendations: Sequence[Row]
    totals: Row
    service_period: float | None


@dataclass(frozen=True)
class Since:
    """What has come of the earlier reports."""

    followed: Sequence[Followed]
    calls: Row


def summarise(
    reader: WarehouseReader,
    figures: FleetFigures,
    critical: pl.DataFrame,
    rankings: pl.DataFrame,
    modelled_parts: int,
    service_period: float | None,
    recommendations: Sequence[Row],
    totals: Row,
    forecasts: Sequence[Row],
    segments: Sequence[Segment],
    followed: Sequence[Followed],
    calls: Row,
    life: LifeSettings,
    policy: PolicySettings,
) -> StepResult:
    """Gather the other steps' totals in one row, and compare with the previous report."""
    analysed = Analysed(figures, critical, rankings, modelled_parts, forecasts)
    advised = Advised(segments, recommendations, totals, service_period)
    return write_summary(reader, analysed, advised, Since(followed, calls), life, policy)


def write_summary(
    reader: WarehouseReader,
    analysed: Analysed,
    advised: Advised,
    since: Since,
    life: LifeSettings,
    policy: PolicySettings,
) -> StepResult:
    previous, totals, forecasts = reader.previous_report(), advised.totals, analysed.forecasts
    visit_cost = totals["visit_cost"] or 0
    anew = [progress_row(report, advised.segments, visit_cost, policy) for report in since.followed]
    by_date = {row["listed_on"]: row for row in (*reader.earlier_progress(), *anew)}
    progress = [by_date[day] for day in sorted(by_date)]
    summary = {
        **asdict(analysed.figures),
        **totals,
        **progress_totals(progress, totals["backlog_months"]),
        **since.calls,
        "first_report": reader.first_report(),
        "as_of": reader.as_of,
        "previous_as_of": previous and previous.as_of,
        "life_method": life.method,
        "critical_parts": len(analysed.critical),
        "modelled_parts": analysed.modelled_parts,
        "plan_method": policy.method,
        "plan_ratio": None if policy.builds_cost else policy.plan_ratio,
        "service_period": advised.service_period,
        "backtest_parts": len(forecasts) or None,
        "backtest_within": sum(row["within"] for row in forecasts) if forecasts else None,
        **saving_standing(reader, analysed.figures, policy),
    }
    now = analysed.critical, analysed.rankings, advised.recommendations
    changes = compare_with(previous, *now) if previous else []
    return StepResult({"changes": changes, "progress": progress, "summary": [summary]})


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
