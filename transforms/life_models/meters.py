"""Which measure of use a part's life follows best: distance, engine hours, fuel or days."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from analytics.life.fitting.choice import ranked
from analytics.life.fitting.maximum_likelihood import fit_or_reason
from analytics.life.lifetimes import Lifetimes
from analytics.usage.meters import Meters
from transforms.warehouse.results import Row

# With fewer failures a measure seldom leads by CLEAR_LEAD, so the fits would be wasted.
FEWEST_FAILURES_TO_COMPARE = 15
# A measure is clearly the best if its log-likelihood leads the next by this much. That is a
# likelihood ratio of 55.
CLEAR_LEAD = 4.0
# Only this many lives are compared. They show any lead that matters, and more only take time.
_MOST_LIVES = 20_000


def compare_meters(
    part_code: str, lifetimes: pl.DataFrame, meters: Mapping[str, Meters], comeback_days: int
) -> list[Row]:
    """The rows of mart.life_meters: the same lives fitted in each unit, and in days.

    Densities in different units cannot be compared, so each is turned into one per day by its
    vehicle's rate of use in that life.
    """
    lives = lifetimes.filter("fitted", start="replacement").head(_MOST_LIVES)
    vehicle, failed = lives["vehicle"].to_numpy(), (lives["ending"] == "failure").to_numpy()
    start, end = (lives[name].cast(pl.Int32).to_numpy() for name in ("start_date", "end_date"))
    use = {
        unit: meter.at(vehicle, end) - meter.at(vehicle, start) for unit, meter in meters.items()
    }
    use["days"] = days = (end - start).astype(float)
    kept = np.all([column > 0 for column in use.values()], axis=0) & (days > comeback_days + 0.5)
    if failed[kept].sum() < FEWEST_FAILURES_TO_COMPARE:
        return []
    scores = {}
    for unit, life in use.items():
        rate = life[kept] / days[kept]
        data = Lifetimes(
            life[kept], failed[kept], rate * (comeback_days + 0.5), np.ones(kept.sum())
        )
        fits = ranked(
            {family: fit_or_reason(data, family) for family in ("weibull", "gamma", "lognormal")}
        )
        if fits:
            best = max(fit.log_likelihood for fit in fits)
            scores[unit] = best + float(np.log(rate[data.failed]).sum())
    top = sorted(scores.values(), reverse=True)
    return [
        {
            "part_code": part_code,
            "unit": unit,
            "failures": int(failed[kept].sum()),
            "log_likelihood": score,
            "best": score == top[0],
            "ruled_out": score < top[0] - CLEAR_LEAD,
        }
        for unit, score in scores.items()
    ]
