"""The step that writes the headline figures and says what has changed."""

from collections.abc import Sequence
from dataclasses import asdict

import polars as pl

from transforms.decisions.settings import PolicySettings
from transforms.life_models.settings import LifeSettings
from transforms.planning.parts import Segment
from transforms.reader import WarehouseReader
from transforms.review.changes import compare_with
from transforms.review.progress import Followed, progress_row, progress_totals
from transforms.steps.clean import FleetFigures
from transforms.steps.graph import StepResult
from transforms.warehouse.results import Row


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
    previous = reader.previous_report()
    anew = [progress_row(one, segments, totals["visit_cost"] or 0, policy) for one in followed]
    by_date = {row["listed_on"]: row for row in (*reader.earlier_progress(), *anew)}
    progress = [by_date[day] for day in sorted(by_date)]
    summary = {
        **asdict(figures),
        **totals,
        **progress_totals(progress, totals["backlog_months"]),
        **calls,
        "first_report": reader.first_report(),
        "as_of": reader.as_of,
        "previous_as_of": previous and previous.as_of,
        "life_method": life.method,
        "critical_parts": len(critical),
        "modelled_parts": modelled_parts,
        "plan_method": policy.method,
        "plan_ratio": None if policy.builds_cost else policy.plan_ratio,
        "service_period": service_period,
        "backtest_parts": len(forecasts) or None,
        "backtest_within": sum(row["within"] for row in forecasts) if forecasts else None,
    }
    changes = compare_with(previous, critical, rankings, recommendations) if previous else []
    return StepResult({"changes": changes, "progress": progress, "summary": [summary]})
