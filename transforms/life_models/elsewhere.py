"""The share of a part's replacements that are recorded, where vehicles take work elsewhere.

Missed services give the share of a vehicle's visits that go elsewhere. A smaller share of its
repairs may go, since roadside calls mostly still come, so the part's own records help to set it.
`seen_share` holds while a vehicle's records are trusted, and `seen_today` from then on.
"""

import numpy as np
import polars as pl
from scipy import special

from analytics.life.distributions import Life
from analytics.life.fitting.maximum_likelihood import Fit, fit_or_reason
from analytics.life.record import renewals_in
from transforms.cleaning.retention import NEGLIGIBLE_SHARE
from transforms.life_models.observations import (
    FAILED,
    WHILE_TRUSTED,
    observations,
    plain_lives,
    usable_rows,
)
from transforms.life_models.settings import LifeSettings

# The prior chances of three cases: all repairs go elsewhere as often as services do, all but the
# roadside calls do, or none do.
_PRIOR = np.array([0.45, 0.45, 0.1])
# Below this share of missed services, the three give lives within 10%, so the prior decides.
_WORTH_FITTING = 0.1
# Standard deviations: the prior's, of the repairs' share elsewhere over the services', and that of
# the failures that a life model expects.
_PRIOR_SPREAD, _MODEL_ERROR = 0.35, 0.05
# A planned replacement takes the place of about half a failure.
_FAILURES_PER_PLANNED = 0.5


def with_seen_share(lifetimes: pl.DataFrame, settings: LifeSettings) -> pl.DataFrame:
    """Set `seen_share` to its posterior mean over the three cases.

    The records tell them apart for a wearing part, whose unrecorded replacements leave gaps of
    about two lives.
    """
    missed = float(lifetimes["missed_share"].first() or 0)  # type: ignore[arg-type]
    if missed < NEGLIGIBLE_SHARE or settings.method != "censored":
        return lifetimes
    on_road = roadside_share(lifetimes) or 0
    shares = np.array([1 - missed, (1 - missed) / (1 - on_road * missed), 1])
    logs = np.log(_PRIOR)
    if missed >= _WORTH_FITTING:
        rows = plain_lives(usable_rows(lifetimes, settings), None)
        fits = np.array([_best_fit(rows.with_columns(seen_share=share)) for share in shares])
        # Another family can mimic much of the difference, so the log-likelihoods are halved.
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
        failures, planned = ((endings == kind).sum() for kind in ("failure", "preventive"))
        seen = failures + _FAILURES_PER_PLANNED * planned
        # The failures that would be missing if repairs went elsewhere as often as services do.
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
    known = pl.col("roadside").filter(FAILED)
    trusted = pl.col("roadside").filter(FAILED & WHILE_TRUSTED)
    share: float | None = lives.select(pl.coalesce(trusted.mean(), known.mean())).item()
    return share


def _best_fit(rows: pl.DataFrame) -> float:
    fits = (fit_or_reason(observations(rows), family) for family in ("weibull", "gamma"))
    return max((fit.log_likelihood for fit in fits if isinstance(fit, Fit)), default=-np.inf)
