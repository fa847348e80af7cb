"""The step that holds a forecast from about six months ago against what followed."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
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
class Backtested(StepResult):
    forecasts: Sequence[Row]
    """The rows of mart.backtest."""


def backtest_lives(
    reader: WarehouseReader,
    modelled: Mapping[str, ModelledPart],
    figures: FleetFigures,
    rules: Rules,
    run_jobs: RunJobs,
) -> Backtested:
    """Clean, fit and forecast again with only what was known on the backtest's cutoff.

    The cleaning and the fits are jobs that are given nothing later than the cutoff. So they are the
    same jobs until the cutoff moves, and their results can be kept from run to run.
    """
    if not modelled:
        return Backtested({}, [])
    today, forecasts, faults = reader.measured_to, [], Notices()
    if (cutoff := backtest_cutoff(today)) > figures.data_from:
        every = figures.lines // MOST_LINES + 1
        past = reader.rewound(cutoff, every)
        # Only the sections that cleaning reads, so that a new cost does not make this a new job.
        read = Rules(usage=rules.usage, cleaning=rules.cleaning, life=rules.life, parts=rules.parts)
        register, codes = past.register().sort("vehicle_id"), sorted(modelled)
        earlier = reader.unwatched(cutoff)
        job = partial(
            _lives_as_of, past.lines(read.usage.meter), register, cutoff, codes, read, earlier
        )
        ((lives, faults, leaving),) = run_jobs({"cleaning as of the backtest": job}).values()
        del job  # it holds all the lines
        then = {
            code: lives[code].filter(~in_batches(part.batches))
            for code, part in modelled.items()
            if code in lives
            # Failures that an export's gap hides would count against the forecast.
            and is_watched_since(part.recent_lives, cutoff, (today - cutoff).days)
            # No forecast could have known of a bad batch that was fitted since.
            and all(batch.last <= cutoff for batch in part.batches)
        }
        fits = {
            code: partial(
                fit_as_of_cutoff, code, own, rules.life, rules.parts.get(code, UNKNOWN_PART)
            )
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
                leaving,
                has_changed=FITTED_ON in modelled[code].models.factors.names,
            )
            for code, models in fitted.items()
            if models
        }
        compared, untested = each_part(run_jobs, tests, Message("the backtest"))
        forecasts = [{**row, "one_vehicle_in": every} for row in compared.values() if row]
        faults = faults + unfitted + untested
    if not forecasts and not faults:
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
