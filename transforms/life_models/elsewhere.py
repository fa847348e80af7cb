"""The share of a part's replacements that are recorded, where vehicles take work elsewhere.

The missed services give the share of a vehicle's visits that go elsewhere. Its repairs need not
follow them wholly, as roadside calls seldom do, so the part's own records have a say in how far.
`seen_share` holds while a vehicle's records are trusted, and `seen_today` from then on.
"""

import numpy as np
import polars as pl
from scipy import special

from analytics.life.distributions import Life
from analytics.life.fitting.maximum_likelihood import Fit, fit_or_reason
from analytics.life.record import renewals_in
from transforms.cleaning.retention import NEGLIGIBLE_SHARE
from transforms.life_models.observations import observations, plain_lives, usable_rows
from transforms.life_models.settings import LifeSettings

# Beforehand, the odds that all repairs stray with the services, all but roadside calls, or none.
_PRIOR = np.array([0.45, 0.45, 0.1])
# Below this share of missed services, the three give lives within 10% of each other.
_WORTH_FITTING = 0.1
# How far repairs follow the services is known beforehand to about a third, and a life to 5%.
_PRIOR_SPREAD, _MODEL_ERROR = 0.35, 0.05
# A planned replacement takes the place of about half a failure.
_FAILURES_PER_PLANNED = 0.5


def with_seen_share(lifetimes: pl.DataFrame, settings: LifeSettings) -> pl.DataFrame:
    """Set `seen_share`. A wearing part shows it, as gaps of two lives."""
    missed = float(lifetimes["missed_share"].first() or 0)  # type: ignore[arg-type]
    if missed < NEGLIGIBLE_SHARE or settings.method != "censored":
        return lifetimes
    on_road = roadside_share(lifetimes) or 0
    shares = np.array([1 - missed, (1 - missed) / (1 - on_road * missed), 1])
    logs = np.log(_PRIOR)
    if missed >= _WORTH_FITTING:
        rows = plain_lives(usable_rows(lifetimes, settings), None)
        fits = np.array([_best_fit(rows.with_columns(seen_share=share)) for share in shares])
        # Another family can mimic much of the difference, so the fits count for half.
        logs += fits / 2 if np.isfinite(fits).all() else 0
    share = round(float(shares @ special.softmax(logs)), 2)
    return lifetimes.with_columns(seen_share=share, seen_today=share)


def seen_today(lives: pl.DataFrame, life: Life, places: int) -> pl.Expr:
    """The share that is recorded today, by the failures that the straying vehicles still bring.

    `lives` say what each vehicle `stands_for`. `places` is the number of the part in each.
    """
    since = pl.max_horizontal("trusted_life", "entry")
    strayed = lives.filter(pl.col("life") > since, pl.col("trusted_life").is_not_null(), "fitted")
    follow = 1 - (roadside_share(lives) or 0) / 2
    if len(strayed):
        use = strayed.select(pl.col("life") - since).to_series().to_numpy()
        due = renewals_in(life, use, strayed["set_age"].to_numpy(), strayed["aged"].to_numpy())
        due *= places * strayed["stands_for"].to_numpy()
        endings = strayed["ending"].cast(pl.String).to_numpy()
        seen = (endings == "failure").sum() + _FAILURES_PER_PLANNED * (
            endings == "preventive"
        ).sum()
        # The failures that are missing, were they to follow the services wholly.
        whole = float(due @ strayed["share_elsewhere"].to_numpy())
        weight = whole / (seen + 1 + (_MODEL_ERROR * due.sum()) ** 2)
        prior = 1 / _PRIOR_SPREAD**2
        follow = (weight * (due.sum() - seen) + prior * follow) / (weight * whole + prior)
    share = (1 - max(follow, 0) * pl.col("share_elsewhere").cast(pl.Float64)).clip(0.01)
    return pl.when(pl.col("trusted_life").is_null()).then("seen_share").otherwise(share)


def roadside_share(lives: pl.DataFrame) -> float | None:
    """The share of the failures that came by roadside assistance; None without such an export.

    Straying vehicles are left out, since their roadside calls come when their repairs do not.
    """
    failed = lives.filter(ending="failure").drop_nulls("roadside")
    trusted = failed.filter((pl.col("life") <= pl.col("trusted_life")).fill_null(True))
    on_road = (trusted if len(trusted) else failed)["roadside"].to_numpy()
    return float(on_road.mean()) if len(on_road) else None


def _best_fit(rows: pl.DataFrame) -> float:
    fits = (fit_or_reason(observations(rows), family) for family in ("weibull", "gamma"))
    return max((fit.log_likelihood for fit in fits if isinstance(fit, Fit)), default=-np.inf)
