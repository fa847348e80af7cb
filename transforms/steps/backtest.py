"""The step that holds a forecast from six months ago against what followed."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import partial

import polars as pl

from transforms.cleaning.fleet import clean_fleet
from transforms.cleaning.settings import CleaningSettings, UsageSettings
from transforms.jobs import RunJobs
from transforms.life_models.settings import LifeSettings
from transforms.messages import Message, notice
from transforms.reader import WarehouseReader
from transforms.review.backtest import BACKTEST_DAYS, backtest_part
from transforms.steps.clean import FleetFigures
from transforms.steps.fit import ModelledPart
from transforms.steps.graph import StepResult
from transforms.steps.lifetimes import lifetimes_in
from transforms.warehouse.results import Row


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
    run_jobs: RunJobs,
) -> Backtested:
    """Clean, fit and forecast again with only what was known six months earlier."""
    if not modelled:
        return Backtested({}, [])
    cutoff, forecasts = reader.measured_to - timedelta(BACKTEST_DAYS), []
    if cutoff > figures.data_from:
        then, leaving = _lives_as_of(reader.rewound(cutoff), modelled, usage, cleaning, life)
        rules = cutoff, life, cleaning.comeback_days, leaving
        jobs = {
            code: partial(backtest_part, code, lives, modelled[code].recent_lives, *rules)
            for code, lives in then.items()
        }
        forecasts = [row for row in run_jobs(jobs).values() if row]
    if not forecasts:
        message = Message("There is no backtest: six months ago no part could be fitted yet.")
        return Backtested({"notices": [notice("backtest", "info", message)]}, [])
    return Backtested({"backtest": forecasts}, forecasts)


def _lives_as_of(
    reader: WarehouseReader,
    codes: Iterable[str],
    usage: UsageSettings,
    cleaning: CleaningSettings,
    life: LifeSettings,
) -> tuple[dict[str, pl.DataFrame], float]:
    """The parts' lives and the vehicles' rate of leaving. The large fleet is let go on return."""
    fleet = clean_fleet(reader.lines(usage.meter), reader.register(), reader.as_of, usage, cleaning)
    return lifetimes_in(fleet, codes, cleaning, life), fleet.daily_leaving
