"""The step that fits a life model to each critical part."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import polars as pl

from transforms.base.faults import each_part
from transforms.base.jobs import RunJobs
from transforms.base.messages import Message
from transforms.base.part_settings import UNKNOWN_PART
from transforms.life_models.batches import Batch, SuspectParts, in_batches, model_apart
from transforms.life_models.part import PartModels, model_part
from transforms.review.backtest import backtest_cutoff
from transforms.steps.activity import FleetFigures
from transforms.steps.graph import StepResult
from transforms.steps.reader import WarehouseReader
from transforms.steps.rules import Rules
from transforms.warehouse.checks import gather


@dataclass(frozen=True)
class ModelledPart:
    """A part that has a life model."""

    models: PartModels
    recent_lives: pl.DataFrame
    """The lives that are running, or that ended within the time that the backtest covers."""
    batches: Sequence[Batch] = ()
    """The bad batches that are left out of both."""
    suspect: SuspectParts | None = None


@dataclass(frozen=True)
class Fitted(StepResult):
    parts: Mapping[str, ModelledPart]
    """By part code. A part with too few failures is not among them."""
    count: int
    """How many they are, for a step that need not hold on to them."""


def fit_models(
    reader: WarehouseReader,
    lifetimes: Mapping[str, pl.DataFrame],
    batches: Mapping[str, Sequence[Batch]],
    figures: FleetFigures,
    rules: Rules,
    run_jobs: RunJobs,
) -> Fitted:
    """Fit each part on its own, so that the parts can be shared among processes."""
    today, first_report = reader.measured_to, reader.first_report()
    kept = reader.factors_in_use()
    jobs = {
        code: partial(
            model_apart,
            code,
            lives,
            batches.get(code, ()),
            figures.active_vehicles,
            partial(
                model_part,
                code,
                settings=rules.life,
                known=rules.parts.get(code, UNKNOWN_PART),
                first_report=first_report,
                kept_factors=kept.get(code, ()),
            ),
        )
        for code, lives in lifetimes.items()
    }
    fitted, faults = each_part(run_jobs, jobs, Message("the life model"))
    recent = pl.col("end_date") > backtest_cutoff(today)
    parts = {
        code: ModelledPart(
            models, lifetimes[code].filter(recent, ~in_batches(apart)), apart, suspect
        )
        for code, (models, suspect, apart) in fitted.items()
        if models.segments
    }
    rows = gather(*(models.results for models, _, _ in fitted.values()), {"notices": faults})
    return Fitted(rows, parts, len(parts))
