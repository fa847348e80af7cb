"""How a forecast made six months ago, with what was known then, has held."""

from datetime import date, timedelta

import numpy as np
import polars as pl

from analytics.planning.forecast import forecast_replacements
from transforms.life_models.part import POOLED, model_part
from transforms.life_models.settings import LifeSettings
from transforms.planning.parts import parts_in_use
from transforms.planning.purchases import plays_for
from transforms.warehouse.results import Row

BACKTEST_DAYS = 183


def backtest_part(
    part_code: str, then: pl.DataFrame, now: pl.DataFrame, cutoff: date, settings: LifeSettings
) -> list[Row]:
    """Forecast from the lifetimes as they stood `then`; count on the vehicles running then."""
    model = model_part(part_code, then, settings, diagnostics=False).segments.get(POOLED)
    running = then.filter(pl.col("ending") == "running")
    if model is None or running.is_empty():
        return []
    plays = min(plays_for(len(running)), 200)
    played = forecast_replacements([parts_in_use(model, running)], [BACKTEST_DAYS], plays=plays)
    failures = played.failures.ravel()
    low, high = np.quantile(failures, [0.025, 0.975], method="inverted_cdf")
    actual = now.filter(
        pl.col("ending") == "failure",
        pl.col("end_date").is_between(cutoff, cutoff + timedelta(BACKTEST_DAYS), closed="right"),
        pl.col("vehicle_id").is_in(running["vehicle_id"].implode()),
    ).height
    return [
        {
            "part_code": part_code,
            "forecast_as_of": cutoff,
            "forecast": float(failures.mean()),
            "low": float(low),
            "high": float(high),
            "actual": actual,
            "within": bool(low <= actual <= high),
        }
    ]
