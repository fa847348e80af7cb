"""The step that decides when each part should be replaced."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import polars as pl

from transforms.base.jobs import RunJobs
from transforms.base.part_settings import UNKNOWN_PART, KnownParts
from transforms.planning.decisions import DECIDED
from transforms.planning.overruling import overruled
from transforms.planning.part_choices import part_choices
from transforms.planning.parts import (
    PartEvidence,
    Segment,
    Terms,
    choose_policies,
    spend_if_run_to_failure,
)
from transforms.planning.settings import WorkshopSettings
from transforms.planning.suspects import suspect_segment
from transforms.policies.scenarios import service_scenarios
from transforms.policies.settings import PolicySettings, StockSettings
from transforms.steps.clean import FleetFigures
from transforms.steps.fit import ModelledPart
from transforms.steps.graph import StepResult
from transforms.steps.reader import WarehouseReader
from transforms.warehouse.checks import gather
from transforms.warehouse.results import Row


@dataclass(frozen=True)
class Decided(StepResult):
    segments: Sequence[Segment]
    """The decision for each part, or for each vehicle type where its lives differ."""
    service_period: float | None
    """The cheapest fixed service period that the workshop can take, if any pays."""


@dataclass(frozen=True)
class Evidence:
    """What the earlier steps found out about the parts and the fleet."""

    modelled: Mapping[str, ModelledPart]
    parts: Mapping[str, Row]
    forecasts: Sequence[Row]
    figures: FleetFigures
    late: Sequence[str]
    supplier_prices: pl.DataFrame = field(default_factory=pl.DataFrame)


@dataclass(frozen=True)
class Rules:
    policy: PolicySettings
    stock: StockSettings
    workshop: WorkshopSettings
    known: KnownParts


def decide(
    reader: WarehouseReader,
    modelled: Mapping[str, ModelledPart],
    parts: Mapping[str, Row],
    forecasts: Sequence[Row],
    figures: FleetFigures,
    policy: PolicySettings,
    stock: StockSettings,
    workshop: WorkshopSettings,
    told: KnownParts,
    late: Sequence[str],
    run_jobs: RunJobs,
) -> Decided:
    """Run every policy on each part that the records bear out, and compare service periods.

    While an export is `late`, the ages of the previous report stay as they are.
    """
    evidence = Evidence(modelled, parts, forecasts, figures, late)
    return decide_policies(reader, evidence, Rules(policy, stock, workshop, told), run_jobs)


def decide_policies(
    reader: WarehouseReader, evidence: Evidence, rules: Rules, run_jobs: RunJobs
) -> Decided:
    modelled, parts, stock = evidence.modelled, evidence.parts, rules.stock
    previous = reader.previous_report()
    advised = previous.recommendations.to_dicts() if previous else []
    advised = [row for row in advised if row["method"] != DECIDED]
    tested = {row["part_code"]: row for row in evidence.forecasts}
    known = {
        code: PartEvidence(
            parts[code],
            part.recent_lives,
            part.models,
            tested.get(code),
            rules.known.get(code, UNKNOWN_PART),
            [row for row in advised if row["part_code"] == code],
        )
        for code, part in modelled.items()
    }
    spend = sum(spend_if_run_to_failure(p.row, p.lifetimes, p.models) for p in known.values())
    terms = Terms(
        evidence.figures.usage_unit,
        rules.policy,
        stock,
        rules.workshop.fitting_cost,
        budget_per_spend=stock.budget and stock.budget / (spend or 1),
        hold=bool(evidence.late),
    )
    decided = run_jobs(
        {code: partial(choose_policies, part, terms) for code, part in known.items()}
    )
    segments: list[Segment] = [
        replace(segment, bought=parts.get(modelled[code].models.bought_as or ""))
        for code, (own, _) in decided.items()
        for segment in own
    ]
    scenarios, period = _service_periods(segments, evidence.figures, rules.policy)
    models = {code: part.models for code, part in modelled.items()}
    choices = list(part_choices(segments, models, evidence.supplier_prices))
    for code, part in modelled.items():
        sound = [
            segment
            for segment in segments
            if segment.case.part_code == code and not segment.withheld
        ]
        if part.suspect and sound:
            largest = max(sound, key=lambda segment: len(segment.places))
            before = known[code].previous
            segments.append(suspect_segment(part.suspect, largest, before, hold=terms.hold))
    decisions = reader.decisions().ages
    segments = [overruled(segment, decisions.get(segment.case.part_code)) for segment in segments]
    compared = {"scenarios": scenarios, "part_choices": choices}
    rows = gather(*(results for _, results in decided.values()), compared)
    return Decided(rows, segments, period)


def _service_periods(
    segments: Sequence[Segment], figures: FleetFigures, policy: PolicySettings
) -> tuple[Sequence[Row], float | None]:
    segments = [segment for segment in segments if not segment.by_record]
    if not segments or figures.yearly_usage is None:
        return [], None
    sound = [
        segment for segment in segments if segment.action in ("replace_early", "run_to_failure")
    ]
    rows = service_scenarios(
        [segment.case for segment in sound or segments],
        policy,
        vehicles=figures.active_vehicles,
        yearly_usage=figures.yearly_usage,
        monthly_capacity=figures.monthly_capacity,
    )
    (best,) = (row for row in rows if row["recommended"] and row["deciding"])
    return rows, best["period"] if sound else None
