"""A life model's rows for the warehouse, with its grade and its warnings."""

import numpy as np
import polars as pl

from analytics.life.choice import criterion
from analytics.life.diagnostics import Goodness, Trend, goodness_of_fit
from analytics.life.fitting import Fit, parameter_ranges
from analytics.life.lifetimes import Lifetimes
from analytics.ranges import central_range, with_range
from transforms.life_models.estimate import Estimate
from transforms.life_models.observations import observations, trend_in
from transforms.messages import Message, notice
from transforms.segments import POOLED
from transforms.warehouse.results import Results, Row
from transforms.warehouse.tables.life_models import LIFE_CANDIDATES

# The fewest failures, and the widest mean-life range as high over low.
GRADES = {"strong": (50, 1.3), "fair": (15, 2.0)}


def model_rows(
    part_code: str,
    segment: str,
    rows: pl.DataFrame,
    model: Estimate,
    *,
    warns: bool,
    censored: bool,
) -> Results:
    """The rows that describe one model: its figures, parameters, rivals, curves and warnings.

    `rows` are the lives that it was fitted to. With `warns`, a bad fit or a trend becomes a notice.
    A trend is looked for only in `censored` data.
    """
    key, data = {"part_code": part_code, "segment": segment}, observations(rows)
    life, draws = model.life, model.draws
    goodness = goodness_of_fit(data, model.fit) if model.fit else None
    # Without running parts, late lives always look short.
    trend = trend_in(rows) if censored else None
    warnings = _warnings(goodness, trend)
    mean = with_range("mean_life", life.mean(), [one.mean() for one in draws])
    summary = {
        **key,
        **mean,
        **with_range("b10_life", life.b10(), [one.b10() for one in draws]),
        "family": model.fit.family if model.fit else "weibull",
        "failures": int(data.failures),
        "suspensions": int(len(rows) - data.failures),
        "first_stretches": len(rows) - len(data.life),
        "estimator": model.estimator,
        "evidence": _grade(data.failures, mean["mean_life_high"] / mean["mean_life_low"], warnings),
        "fit_gap": goodness and goodness.gap,
        "fit_p_value": goodness and goodness.p_value,
        "trend_per_year": trend and trend.yearly_change,
        "trend_p_value": trend and trend.p_value,
    }
    if segment != POOLED:
        warnings = [Message("{segment}: {text}", segment=segment, text=one) for one in warnings]
    return {
        "life_models": [summary],
        "life_parameters": [key | row for row in _parameters(data, model)],
        "life_candidates": [key | row for row in _candidates(model)],
        "survival_curves": pl.DataFrame({**key, **_curves(data, model)}),
        "notices": [notice("life", "warning", one, part_code) for one in warnings if warns],
    }


def _grade(failures: float, spread: float, warnings: list[Message]) -> str:
    for grade, (fewest, widest) in GRADES.items():
        if failures >= fewest and spread < widest and not (warnings and grade == "strong"):
            return grade
    return "weak"


def _warnings(goodness: Goodness | None, trend: Trend | None) -> list[Message]:
    warnings = []
    if goodness and goodness.is_bad:
        warnings.append(
            Message(
                "Even the best model fits badly: it misplaces {percent}% of the failures. The part "
                "may fail in two ways, or be two parts under one code.",
                percent=round(100 * goodness.gap),
            )
        )
    if trend and trend.is_real:
        percent = round(100 * abs(trend.yearly_change))
        shorter = Message(
            "Lives are getting shorter: each year's parts fail about {percent}% more often than "
            "the year before's. The model averages over the years.",
            percent=percent,
        )
        longer = Message(
            "Lives are getting longer: each year's parts fail about {percent}% less often than "
            "the year before's. The model averages over the years.",
            percent=percent,
        )
        warnings.append(shorter if trend.yearly_change > 0 else longer)
    return warnings


def _parameters(data: Lifetimes, model: Estimate) -> list[dict[str, object]]:
    values = model.life.parameters()
    if model.fit:
        ranges = parameter_ranges(data, model.fit)
    else:
        ranges = {n: tuple(central_range([d.parameters()[n] for d in model.draws])) for n in values}
    return [
        {"parameter": name, "estimate": value, "low": ranges[name][0], "high": ranges[name][1]}
        for name, value in values.items()
    ]


def _candidates(model: Estimate) -> list[dict[str, object]]:
    def figures(one: Fit) -> Row:
        scores = {"log_likelihood": one.log_likelihood, "criterion": criterion(one)}
        return {"outcome": "fitted", "mean_life": one.life.mean(), **scores}

    unfitted = LIFE_CANDIDATES.blank()
    return [
        {"family": family, "chosen": one is model.fit}
        | dict(figures(one) if isinstance(one, Fit) else {**unfitted, "outcome": str(one)})
        for family, one in model.fits.items()
    ]


def _curves(data: Lifetimes, model: Estimate) -> dict[str, np.ndarray]:
    """Up to where nearly all have failed, but not far past anything that was seen."""
    oldest = data.life.max(initial=0)
    if data.stretches:
        oldest = max(oldest, (data.stretches.past + data.stretches.length).max() / 1.5)
    ages = np.linspace(0, min(model.life.ppf(np.array([0.98]))[0], 1.5 * oldest or np.inf), 120)
    low, high = central_range([one.sf(ages) for one in model.draws])
    # Kaplan-Meier starts from the first age at which any part was watched.
    unwatched = model.life.sf(np.minimum(ages, data.entry.min(initial=np.inf)))
    observed = (one * unwatched for one in data.kaplan_meier(ages))
    seen = zip(("observed", "observed_low", "observed_high"), observed, strict=True)
    fitted = {"age": ages, "fitted": model.life.sf(ages), "fitted_low": low, "fitted_high": high}
    return fitted | dict(seen)
