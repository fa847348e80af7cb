"""How a forecast made six months ago, with what was known then, has held."""

from datetime import date, timedelta

import numpy as np
import polars as pl

from analytics.life.lifetimes import Lifetimes
from analytics.planning.failures import forecast_failures
from analytics.planning.forecast import plays_for
from analytics.ranges import TAILS, count_quantile
from transforms.life_models.part import model_part
from transforms.life_models.settings import LifeSettings
from transforms.planning.parts import parts_in_use
from transforms.warehouse.results import Row

BACKTEST_DAYS = 183


def backtest_part(
    part_code: str,
    then: pl.DataFrame,
    now: pl.DataFrame,
    cutoff: date,
    settings: LifeSettings,
    comeback_days: int,
    daily_leaving: float,
) -> Row | None:
    """Forecast from the lifetimes as they stood `then`; count on the vehicles running then."""
    models, habit = model_part(part_code, then, settings, diagnostics=False), _habit(then, cutoff)
    plays = plays_for(max(len(then.filter(ending="running")), 1), most=200)
    present = then.filter(pl.col("credited_life") == pl.col("life"))
    played = [
        forecast_failures(
            parts_in_use(model, places),
            habit,
            BACKTEST_DAYS,
            comeback_days,
            daily_leaving,
            plays,
            seed,
        )
        for seed, (name, model) in enumerate(models.segments.items())
        if len(places := models.places(name, present))
    ]
    if not played:
        return None
    failures = np.sum(played, axis=0)
    low, high = count_quantile(failures, TAILS)
    actual = now.filter(
        pl.col("ending") == "failure",
        pl.col("end_date").is_between(cutoff, cutoff + timedelta(BACKTEST_DAYS), closed="right"),
        pl.col("vehicle_id").is_in(then.filter(ending="running")["vehicle_id"].implode()),
    ).height
    return {
        "part_code": part_code,
        "forecast_as_of": cutoff,
        "forecast": float(failures.mean()),
        "low": float(low),
        "high": float(high),
        "actual": actual,
        "within": bool(low <= actual <= high),
    }


def _habit(lifetimes: pl.DataFrame, cutoff: date) -> Lifetimes:
    """The ages at which working parts were replaced in the six months before."""
    days_inside = (pl.col("end_date") - (cutoff - timedelta(BACKTEST_DAYS))).dt.total_days()
    recent = lifetimes.with_columns(
        entry=(pl.col("life") - days_inside * pl.col("daily_usage")).clip(0)
    ).filter(pl.col("start") != "unknown", pl.col("life") > pl.col("entry"))
    planned = recent["ending"].is_in(["preventive", "accident"]).to_numpy()
    life, entry = recent["life"].to_numpy(), recent["entry"].to_numpy()
    return Lifetimes(life, planned, entry, np.ones(len(recent)))
