"""The steps that hold a forecast from about six months ago against what followed."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial

import polars as pl

from transforms.base.faults import Notices, each_part
from transforms.base.jobs import RunJobs
from transforms.base.messages import Message, notice
from transforms.base.months import day_number
from transforms.base.part_settings import UNKNOWN_PART
from transforms.cleaning.fleet import clean_fleet
from transforms.cleaning.traits import FITTED_ON
from transforms.cleaning.watched import Unwatched, of_some, was_watched
from transforms.life_models.batches import in_batches
from transforms.review.backtest import (
    backtest_cutoff,
    compare_forecast,
    fit_as_of_cutoff,
    is_watched_since,
)
from transforms.steps.activity import FleetFigures
from transforms.steps.fit import ModelledPart
from transforms.steps.graph import StepResult
from transforms.steps.lifetimes import lifetimes_of
from transforms.steps.reader import WarehouseReader
from transforms.steps.rules import Rules
from transforms.warehouse.results import Row

# A fleet with more lines is tested on a sample of its vehicles, which has failures enough.
MOST_LINES = 600_000


@dataclass(frozen=True)
class Rewound(StepResult):
    """The fleet as it was known on the backtest's cutoff."""

    lives: Mapping[str, pl.DataFrame] = field(default_factory=dict)
    """By part code. Empty if the records do not reach back so far."""
    faults: Sequence[Row] = ()
    daily_leaving: float = 0
    one_vehicle_in: int = 1


@dataclass(frozen=True)
class Backtested(StepResult):
    forecasts: Sequence[Row]
    """The rows of mart.backtest."""


def rewind(
    reader: WarehouseReader,
    critical: pl.DataFrame,
    parts: Mapping[str, Row],
    figures: FleetFigures,
    rules: Rules,
    run_jobs: RunJobs,
) -> Rewound:
    """Clean the records and measure the critical parts' lives again, as of the cutoff.

    That job is given nothing later than the cutoff. So it is the same job until the cutoff moves,
    as are the fits that follow it, and their results can be kept from run to run.
    """
    cutoff, life = backtest_cutoff(reader.measured_to), rules.life
    # A one-off part can have no model, and would make this a new job as it comes and goes.
    often = {code for code, part in parts.items() if part["replacements"] >= life.min_failures}
    codes = sorted((often | set(life.priors)) & set(critical["part_code"]))
    if not codes or cutoff <= figures.data_from:
        return Rewound({})
    every = figures.lines // MOST_LINES + 1
    past = reader.rewound(cutoff, every)
    # Only the sections that cleaning reads, so that a new cost does not make this a new job.
    read = Rules(usage=rules.usage, cleaning=rules.cleaning, life=life, parts=rules.parts)
    register, lines = past.register().sort("vehicle_id"), past.lines(read.usage.meter)
    job = partial(_lives_as_of, lines, register, cutoff, codes, read, reader.unwatched(cutoff))
    ((lives, faults, leaving),) = run_jobs({"cleaning as of the backtest": job}).values()
    return Rewound({}, lives, faults, leaving, every)


def backtest_lives(
    reader: WarehouseReader,
    past: Rewound,
    modelled: Mapping[str, ModelledPart],
    rules: Rules,
    run_jobs: RunJobs,
) -> Backtested:
    """Fit and forecast with only what was known on the cutoff, and count what came."""
    if not modelled:
        return Backtested({}, [])
    today = reader.measured_to
    cutoff = backtest_cutoff(today)
    then = {
        code: past.lives[code].filter(~in_batches(part.batches))
        for code, part in modelled.items()
        if code in past.lives
        # Failures that an export's gap hides would count against the forecast.
        and is_watched_since(part.recent_lives, cutoff, (today - cutoff).days)
        # No forecast could have known of a bad batch that was fitted since.
        and all(batch.last <= cutoff for batch in part.batches)
    }
    fits = {
        code: partial(fit_as_of_cutoff, code, own, rules.life, rules.parts.get(code, UNKNOWN_PART))
        for code, own in then.items()
    }
    fitted, unfitted = each_part(run_jobs, fits, Message("the backtest"))
    # Failures that a missing dealer has not sent would count against the forecast too.
    seen = was_watched(of_some(reader.unwatched(today)), after=(today - cutoff).days)
    tests = {
        code: partial(
            compare_forecast,
            code,
            models,
            then[code].with_columns(day=day_number(cutoff)).filter(seen).drop("day"),
            modelled[code].recent_lives,
            cutoff,
            today,
            rules.cleaning.comeback_days,
            past.daily_leaving,
            has_changed=FITTED_ON in modelled[code].models.factors.names,
        )
        for code, models in fitted.items()
        if models
    }
    compared, untested = each_part(run_jobs, tests, Message("the backtest"))
    forecasts = [{**row, "one_vehicle_in": past.one_vehicle_in} for row in compared.values() if row]
    unmeasured = [fault for fault in past.faults if fault["part_code"] in modelled]
    if not (faults := unmeasured + unfitted + untested) and not forecasts:
        message = Message(
            "There is no backtest: it needs a model from six months ago, and every export since."
        )
        return Backtested({"notices": [notice("backtest", "info", message)]}, [])
    return Backtested({"backtest": forecasts, "notices": faults}, forecasts)


def _lives_as_of(
    lines: pl.DataFrame,
    register: pl.DataFrame,
    cutoff: date,
    codes: Iterable[str],
    rules: Rules,
    unwatched: Sequence[Unwatched],
) -> tuple[dict[str, pl.DataFrame], Notices, float]:
    """The parts' lives, any faults, and the vehicles' rate of leaving, as of the cutoff."""
    fleet = clean_fleet(
        lines, register, cutoff, rules.usage, rules.cleaning, rules.parts, unwatched=unwatched
    )
    return *lifetimes_of(fleet, codes, rules), fleet.daily_leaving
