"""The step that decides when each part should be replaced."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from transforms.base.faults import each_part
from transforms.base.jobs import RunJobs
from transforms.base.messages import Message
from transforms.base.part_settings import UNKNOWN_PART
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
from transforms.planning.suspects import suspect_segment
from transforms.policies.scenarios import service_scenarios
from transforms.policies.settings import PolicySettings
from transforms.steps.activity import Activity, FleetFigures
from transforms.steps.fit import ModelledPart
from transforms.steps.graph import StepResult
from transforms.steps.reader import WarehouseReader
from transforms.steps.rules import Rules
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
    """What the earlier steps found out about the parts' lives."""

    modelled: Mapping[str, ModelledPart]
    forecasts: Sequence[Row]
    """The rows of mart.backtest."""
    late: Sequence[str]
    """While any export is late, the ages of the previous report stay as they are."""


def decide_policies(
    reader: WarehouseReader, evidence: Evidence, activity: Activity, rules: Rules, run_jobs: RunJobs
) -> Decided:
    """Run every policy on each part that the records bear out, and compare service periods."""
    known = _by_part(reader, evidence, activity, rules)
    spend = sum(spend_if_run_to_failure(p.row, p.lifetimes, p.models) for p in known.values())
    terms = Terms(
        unit=activity.figures.usage_unit,
        policy=rules.policy,
        stock=rules.stock,
        fitting_cost=rules.workshop.fitting_cost,
        budget_per_spend=rules.stock.budget and rules.stock.budget / (spend or 1),
        hold=bool(evidence.late),
    )
    jobs = {code: partial(choose_policies, part, terms) for code, part in known.items()}
    decided, faults = each_part(run_jobs, jobs, Message("the advice"))
    segments: list[Segment] = [
        replace(segment, bought=activity.parts.get(known[code].models.bought_as or ""))
        for code, (own, _) in decided.items()
        for segment in own
    ]
    scenarios, period = _service_periods(segments, activity.figures, rules.policy)
    models = {code: part.models for code, part in known.items()}
    choices = list(part_choices(segments, models, activity.supplier_prices))
    segments += _bad_batches(segments, evidence, known)
    decisions = reader.decisions().ages
    segments = [overruled(segment, decisions.get(segment.case.part_code)) for segment in segments]
    compared = {"scenarios": scenarios, "part_choices": choices, "notices": faults}
    rows = gather(*(results for _, results in decided.values()), compared)
    return Decided(rows, segments, period)


def _by_part(
    reader: WarehouseReader, evidence: Evidence, activity: Activity, rules: Rules
) -> dict[str, PartEvidence]:
    previous = reader.previous_report()
    advised = previous.recommendations.to_dicts() if previous else []
    advised = [row for row in advised if row["method"] != DECIDED]
    tested = {row["part_code"]: row for row in evidence.forecasts}
    return {
        code: PartEvidence(
            row=activity.parts[code],
            lifetimes=part.recent_lives,
            models=part.models,
            backtest=tested.get(code),
            known=rules.parts.get(code, UNKNOWN_PART),
            previous=[row for row in advised if row["part_code"] == code],
        )
        for code, part in evidence.modelled.items()
    }


def _bad_batches(
    segments: Sequence[Segment], evidence: Evidence, known: Mapping[str, PartEvidence]
) -> list[Segment]:
    """A segment for each part's bad batch, whose places its largest sound segment will take."""
    found = []
    for code, part in evidence.modelled.items():
        sound = [one for one in segments if one.case.part_code == code and not one.withheld]
        if part.suspect and sound:
            largest = max(sound, key=lambda segment: len(segment.places))
            before, hold = known[code].previous, bool(evidence.late)
            found.append(suspect_segment(part.suspect, largest, before, hold=hold))
    return found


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
