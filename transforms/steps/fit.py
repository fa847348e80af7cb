"""The step that fits a life model to each critical part."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from functools import partial

import polars as pl

from transforms.jobs import RunJobs
from transforms.life_models.part import PartModels, model_part
from transforms.life_models.settings import LifeSettings
from transforms.part_settings import UNKNOWN_PART, KnownParts
from transforms.reader import WarehouseReader
from transforms.review.backtest import BACKTEST_DAYS
from transforms.steps.clean import FleetFigures
from transforms.steps.graph import StepResult
from transforms.warehouse.checks import gather


@dataclass(frozen=True)
class ModelledPart:
    """A part that has a life model."""

    models: PartModels
    recent_lives: pl.DataFrame
    """The lives that are running, or that ended within the time that the backtest covers."""


@dataclass(frozen=True)
class Fitted(StepResult):
    parts: Mapping[str, ModelledPart]
    """By part code. A part with too few failures is not among them."""
    count: int
    """How many they are, for a step that need not hold on to them."""


def fit(
    reader: WarehouseReader,
    lifetimes: Mapping[str, pl.DataFrame],
    figures: FleetFigures,
    life: LifeSettings,
    known: KnownParts,
    run_jobs: RunJobs,
) -> Fitted:
    """Fit each part on its own, so that the parts can be shared among processes."""
    today, first_report = reader.measured_to, reader.first_report()
    jobs = {
        code: partial(
            model_part,
            code,
            lives,
            life,
            known=known.get(code, UNKNOWN_PART),
            fleet_size=figures.active_vehicles,
            first_report=first_report,
        )
        for code, lives in lifetimes.items()
    }
    models: dict[str, PartModels] = run_jobs(jobs)
    recent = pl.col("end_date") > today - timedelta(BACKTEST_DAYS)
    parts = {
        code: ModelledPart(models[code], lives.filter(recent))
        for code, lives in lifetimes.items()
        if models[code].segments
    }
    return Fitted(gather(*(one.results for one in models.values())), parts, len(parts))
