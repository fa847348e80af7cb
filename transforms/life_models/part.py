"""One part's life model, and its rows for the warehouse."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from analytics.life.distributions import FAMILIES, Life
from analytics.life.fitting import Fit, best_fit, fit, fit_all, plausible_lives
from analytics.life.lifetimes import Lifetimes
from transforms.life_models.settings import LifeSettings
from transforms.messages import Message, notice
from transforms.warehouse.results import Results

POOLED = "all"
_RANGE = [0.025, 0.975]
_B10 = np.array([0.1])


@dataclass(frozen=True)
class SegmentModel:
    life: Life
    draws: tuple[Life, ...]


@dataclass(frozen=True)
class PartModels:
    segments: dict[str, SegmentModel]
    """Empty for a part that cannot be fitted."""
    results: Results


def model_part(
    part_code: str, lifetimes: pl.DataFrame, settings: LifeSettings, *, diagnostics: bool = True
) -> PartModels:
    """Without `diagnostics`, the slow threshold families are not tried and no rows are made."""
    data = _usable(lifetimes, settings)
    fits: dict[str, Fit | None] = {}
    if data.failures >= settings.min_failures:
        fits = fit_all(data) if diagnostics else {name: fit(data, name) for name in FAMILIES}
    best = best_fit(fits)
    if best is None:
        message = Message(
            "{part} has no life model: {count} failures of a part of known age are too few to fit.",
            part=part_code,
            count=int(data.failures),
        )
        return PartModels({}, {"notices": [notice("life", "info", message, part_code)]})
    model = SegmentModel(best.life, plausible_lives(fits))
    key = {"part_code": part_code, "segment": POOLED}
    return PartModels({POOLED: model}, _rows(key, data, fits, best, model) if diagnostics else {})


def _usable(lifetimes: pl.DataFrame, settings: LifeSettings) -> Lifetimes:
    lives = lifetimes.filter(pl.col("start") != "unknown")
    if settings.method == "complete":
        lives = lives.filter(start="replacement", ending="failure").with_columns(entry=0.0)
    failed = (lives["ending"] == "failure").to_numpy()
    life, entry = lives["life"].to_numpy(), lives["entry"].to_numpy()
    return Lifetimes(life, failed, entry, np.ones(len(lives)))


def _with_range(name: str, estimate: float, draws: Sequence[float]) -> dict[str, float]:
    low, high = np.quantile([estimate, *draws], _RANGE)
    return {name: estimate, f"{name}_low": min(low, estimate), f"{name}_high": max(high, estimate)}


def _rows(
    key: dict[str, str],
    data: Lifetimes,
    fits: dict[str, Fit | None],
    best: Fit,
    model: SegmentModel,
) -> Results:
    life, draws = model.life, model.draws
    mean = _with_range("mean_life", life.mean(), [one.mean() for one in draws])
    spread = mean["mean_life_high"] / mean["mean_life_low"]
    evidence = "fair" if data.failures >= 15 and spread < 2 else "weak"
    summary = {
        **key,
        **mean,
        **_with_range("b10_life", float(life.ppf(_B10)[0]), [one.ppf(_B10)[0] for one in draws]),
        "family": best.family,
        "failures": int(data.failures),
        "suspensions": int(len(data.life) - data.failures),
        "estimator": "maximum_likelihood",
        "evidence": "strong" if data.failures >= 50 and spread < 1.3 else evidence,
    }
    factors = np.exp(1.96 * np.sqrt(np.diag(best.covariance))).tolist()
    parameters = [
        {**key, "parameter": name, "estimate": value}
        | ({"low": value / factors[at], "high": value * factors[at]} if at < len(factors) else {})
        for at, (name, value) in enumerate(life.parameters().items())
    ]
    candidates = [
        {**key, "family": family, "chosen": one is best, "outcome": "no usable estimate"}
        | ({**_candidate(one), "outcome": "fitted"} if one else {})
        for family, one in fits.items()
    ]
    ages = np.linspace(0, min(life.ppf(np.array([0.98]))[0], 1.5 * data.life.max()), 120)
    low, high = np.quantile([one.sf(ages) for one in (life, *draws)], _RANGE, axis=0)
    seen = zip(("observed", "observed_low", "observed_high"), data.kaplan_meier(ages), strict=True)
    curves = {"age": ages, "fitted": life.sf(ages), "fitted_low": low, "fitted_high": high}
    return {
        "life_models": [summary],
        "life_parameters": parameters,
        "life_candidates": candidates,
        "survival_curves": pl.DataFrame({**key, **curves, **dict(seen)}),
    }


def _candidate(one: Fit) -> dict[str, float]:
    return {
        "log_likelihood": one.log_likelihood,
        "criterion": one.criterion,
        "mean_life": one.life.mean(),
    }
