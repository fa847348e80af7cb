"""How a forecast made about six months ago, with what was known then, has held."""

from datetime import date, timedelta

import numpy as np
import polars as pl

from analytics.life.lifetimes import Lifetimes
from analytics.numerics.ranges import TAILS, count_quantile
from analytics.planning.failures import forecast_failures, plays_for
from transforms.base.months import add_months, day_number
from transforms.base.part_settings import PartSettings
from transforms.base.segments import POOLED
from transforms.cleaning.traits import FITTED_ON
from transforms.life_models.observations import is_found_at_inspections, with_details
from transforms.life_models.part import PartModels, model_part
from transforms.life_models.record import watched_days
from transforms.life_models.settings import LifeSettings
from transforms.planning.parts import every_place, parts_in_use
from transforms.warehouse.results import Row

# Half a year has failures enough to count, and leaves most of the records to fit on.
BACKTEST_DAYS = 183


def backtest_cutoff(today: date) -> date:
    """The first day of a quarter that is nearest to six months before `today`.

    Three monthly reports in a row then test one forecast, on about five, six and seven months, and
    so share its fits. The test always runs up to today, which keeps the latest failures in it.
    """
    day = today - timedelta(BACKTEST_DAYS)
    start = add_months(day.replace(day=1), -((day.month - 1) % 3))
    return min(start, add_months(start, 3), key=lambda cutoff: abs(cutoff - day))


def fit_as_of_cutoff(
    part_code: str, then: pl.DataFrame, settings: LifeSettings, known: PartSettings
) -> PartModels | None:
    """None for a part whose failures come to light at inspections, which cannot be forecast."""
    if is_found_at_inspections(then := with_details(then)):
        return None
    return model_part(part_code, then, settings, diagnostics=False, known=known)


def compare_forecast(
    part_code: str,
    models: PartModels,
    then: pl.DataFrame,
    now: pl.DataFrame,
    cutoff: date,
    until: date,
    comeback_days: int,
    daily_leaving: float,
    has_changed: bool,
) -> Row | None:
    """Forecast a part's failures from its lives as they stood `then`, and count those that came.

    Both cover the vehicles that were running then and were known to have the part, and that have
    not taken their work elsewhere. Returns a row of mart.backtest, or None if the part could not be
    fitted then, or if it `has_changed` by the date of fitting and that could not yet be seen.
    """
    then, now, span = with_details(then), with_details(now), until - cutoff
    if has_changed and FITTED_ON not in models.factors.names:
        return None
    layout = models.layout(POOLED)
    as_set = layout.hidden > 1
    past_ages = _past_replacement_ages(
        models.paced(then.clear() if as_set else then.filter("fitted")), cutoff
    )
    simulations = plays_for(4 * max(len(then.filter(ending="running")), 1), most=200)
    present = then.filter(pl.col("credited_life") == pl.col("life"))
    strays = [lives.drop_nulls("trusted_life")["vehicle_id"] for lives in (then, now)]
    if any(map(len, strays)):  # the missed services show who has left, too
        loyal = pl.col("vehicle_id").is_in(now["vehicle_id"].implode())
        then = present = then.filter(
            loyal, ~pl.col("vehicle_id").is_in(pl.concat(strays).implode())
        )
        daily_leaving = 0
    simulated = [
        forecast_failures(
            parts_in_use(model, places, as_set=as_set),
            past_ages,
            span.days,
            0 if as_set else comeback_days,
            daily_leaving,
            simulations,
            seed,
        )
        for seed, (name, model) in enumerate(models.segments.items())
        if len(places := every_place(models, name, present))
    ]
    if not simulated:
        return None
    failures = np.sum(simulated, axis=0)
    low, high = count_quantile(failures, TAILS)
    covered = pl.concat(models.places(name, then) for name in models.segments)["vehicle_id"]
    failed = now.filter(
        pl.col("ending") == "failure",
        pl.col("end_date").is_between(cutoff, until, closed="right"),
        pl.col("vehicle_id").is_in(covered.implode()),
    )
    actual = (
        int((failed["units"] / layout.quantity).round().clip(1).sum()) if as_set else len(failed)
    )
    planned = [
        len(
            lives.filter(
                pl.col("end_date") > since,
                pl.col("vehicle_id").is_in(covered.implode()),
                ending="preventive",
            )
        )
        for lives, since in ((now, cutoff), (then, cutoff - span))
    ]
    return {
        "part_code": part_code,
        "forecast_as_of": cutoff,
        "forecast": float(failures.mean()),
        "low": float(low),
        "high": float(high),
        "actual": actual,
        "within": bool(low <= actual <= high),
        "added_planned": max(planned[0] - planned[1], 0) * layout.hidden,
    }


def is_watched_since(lifetimes: pl.DataFrame, cutoff: date, days: int = BACKTEST_DAYS) -> bool:
    """Whether the exports that report the part cover nearly all of the `days` after the cutoff."""
    first = day_number(cutoff)
    return watched_days(lifetimes.filter("fitted"), first, first + days) > 0.9 * days


def _past_replacement_ages(lifetimes: pl.DataFrame, cutoff: date) -> Lifetimes:
    """The ages at which working parts were replaced in the six months before."""
    days_inside = (pl.col("end_date") - (cutoff - timedelta(BACKTEST_DAYS))).dt.total_days()
    recent = lifetimes.with_columns(
        entry=(pl.col("life") - days_inside * pl.col("daily_usage")).clip(0)
    ).filter(pl.col("start") != "unknown", pl.col("life") > pl.col("entry"))
    planned = recent["ending"].is_in(["preventive", "accident"]).to_numpy()
    life, entry = recent["life"].to_numpy(), recent["entry"].to_numpy()
    return Lifetimes(life, planned, entry, np.ones(len(recent)))
