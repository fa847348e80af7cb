"""The step that holds a forecast from six months ago against what followed."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import partial

import polars as pl

from transforms.base.jobs import RunJobs
from transforms.base.messages import Message, notice
from transforms.base.part_settings import UNKNOWN_PART, KnownParts
from transforms.cleaning.fleet import clean_fleet
from transforms.cleaning.settings import CleaningSettings, UsageSettings
from transforms.cleaning.traits import FITTED_ON
from transforms.life_models.batches import in_batches
from transforms.life_models.settings import LifeSettings
from transforms.review.backtest import BACKTEST_DAYS, backtest_part, is_watched_since
from transforms.steps.clean import FleetFigures
from transforms.steps.fit import ModelledPart
from transforms.steps.graph import StepResult
from transforms.steps.lifetimes import lifetimes_in
from transforms.steps.reader import WarehouseReader
from transforms.warehouse.results import Row

# A fleet with more lines is tested on a sample of its vehicles, which has failures enough.
MOST_LINES = 600_000


@dataclass(frozen=True)
class Backtested(StepResult):
    forecasts: Sequence[Row]
    """The rows of mart.backtest."""


def backtest(
    reader: WarehouseReader,
    modelled: Mapping[str, ModelledPart],
    figures: FleetFigures,
    usage: UsageSettings,
    cleaning: CleaningSettings,
    life: LifeSettings,
    known: KnownParts,
    run_jobs: RunJobs,
) -> Backtested:
    """Clean, fit and forecast again with only what was known six months earlier."""
    if not modelled:
        return Backtested({}, [])
    cutoff, forecasts = reader.measured_to - timedelta(BACKTEST_DAYS), []
    if cutoff > figures.data_from:
        every = figures.lines // MOST_LINES + 1
        then, leaving = _lives_as_of(
            reader.rewound(cutoff, every), modelled, usage, cleaning, life, known
        )
        rules = cutoff, life, cleaning.comeback_days, leaving
        jobs = {
            code: partial(
                backtest_part,
                code,
                lives.filter(~in_batches(modelled[code].batches)),
                modelled[code].recent_lives,
                *rules,
                known.get(code, UNKNOWN_PART),
                FITTED_ON in modelled[code].models.factors.names,
            )
            for code, lives in then.items()
            # Failures that an export's gap hides would count against the forecast.
            if is_watched_since(modelled[code].recent_lives, cutoff)
            # No forecast could have known of a bad batch that was fitted since.
            and all(batch.last <= cutoff for batch in modelled[code].batches)
        }
        forecasts = [{**row, "one_vehicle_in": every} for row in run_jobs(jobs).values() if row]
    if not forecasts:
        message = Message(
            "There is no backtest: it needs a model from six months ago, and every export since."
        )
        return Backtested({"notices": [notice("backtest", "info", message)]}, [])
    return Backtested({"backtest": forecasts}, forecasts)


def _lives_as_of(
    reader: WarehouseReader,
    codes: Iterable[str],
    usage: UsageSettings,
    cleaning: CleaningSettings,
    life: LifeSettings,
    known: KnownParts,
) -> tuple[dict[str, pl.DataFrame], float]:
    """The parts' lives and the vehicles' rate of leaving. The large fleet is let go on return."""
    fleet = clean_fleet(
        reader.lines(usage.meter), reader.register(), reader.as_of, usage, cleaning, known
    )
    return lifetimes_in(fleet, codes, cleaning, life, known), fleet.daily_leaving
