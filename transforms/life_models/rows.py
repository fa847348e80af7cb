"""A life model's rows for the warehouse, with its grade and its warnings."""

from collections.abc import Mapping, Sequence
from operator import methodcaller

import numpy as np
import polars as pl

from analytics.life.comebacks import PastComebacks
from analytics.life.distributions import Life
from analytics.life.families.weibull_mixture import WeibullMixture
from analytics.life.fitting.choice import criterion
from analytics.life.fitting.diagnostics import Goodness, Trend, goodness_of_fit
from analytics.life.fitting.maximum_likelihood import Fit, parameter_ranges
from analytics.life.lifetimes import Lifetimes
from analytics.numerics.ranges import central_range, with_range
from transforms.base.messages import Message, notice
from transforms.base.segments import POOLED
from transforms.life_models.estimate import Estimate
from transforms.life_models.findings import Findings, longest_believable
from transforms.life_models.observations import observations, plain_lives, trend_in, with_details
from transforms.life_models.sets import Layout
from transforms.warehouse.results import Results, Row
from transforms.warehouse.tables.life_models import LIFE_CANDIDATES

# What each grade of evidence takes: at least so many failures, and a range of the mean life whose
# high end is under so many times its low end.
GRADES = {"strong": (50, 1.3), "fair": (15, 2.0)}
_FIGURES = {"mean_life": methodcaller("mean"), "b10_life": methodcaller("b10")}


def model_rows(
    part_code: str,
    segment: str,
    rows: pl.DataFrame,
    model: Estimate,
    *,
    warns: bool,
    censored: bool,
    findings: Findings | None = None,
) -> Results:
    """The rows that describe one model: its figures, parameters, rivals, curves and warnings.

    `rows` are the lives that it was fitted to. With `warns`, a bad fit or a trend becomes a notice.
    A trend is looked for only in `censored` data.
    """
    key, rows = {"part_code": part_code, "segment": segment}, with_details(rows)
    share, layout = (findings.share, findings.layout) if findings else (1.0, Layout())
    data = observations(rows, share)
    # The gaps between a set's replacements are no lives, to be tested or drawn. Nor are gaps that
    # hide a replacement made elsewhere.
    are_lives = layout.hidden == 1 and data.seen_share == 1
    plain = plain_lives(rows, share) if are_lives else rows.clear()
    tested = goodness_of_fit(data, model.fit) if model.fit and not findings else None
    goodness = findings.goodness if findings else tested
    # Without the suspensions, recent fittings would show only their short lives, as a false trend.
    trend = trend_in(_past_early_failures(plain, model)) if censored else None
    warnings, limit = _warnings(goodness, trend), longest_believable(rows)
    figures = _ranged_figures(model, findings.reach if findings else {})
    grade = _grade(data.failures, figures["mean_life_high"] / figures["mean_life_low"], warnings)
    lives = len(data.life) + (len(data.stretches.past) if data.stretches else 0)
    early_share = _early_share(model)
    summary = {
        **key,
        **_bounded(figures, limit),
        "family": model.family,
        "failures": int(data.failures),
        "suspensions": int(lives - data.failures),
        "first_stretches": lives - len(data.life),
        "estimator": model.estimator,
        "evidence": "weak" if findings and findings.contradiction else grade,
        "fit_gap": goodness and goodness.gap,
        "fit_p_value": goodness and goodness.p_value,
        "trend_per_year": trend and trend.yearly_change,
        "trend_p_value": trend and trend.p_value,
        "fitted_share": findings.fleet_share if findings else 1.0,
        "per_vehicle": float(layout.per_vehicle),
        "early_share": early_share,
        "implied_failures": findings and findings.record.implied,
        "recent_failures": findings and findings.record.compared[0],
    }
    if early_share and not (goodness and goodness.is_bad):
        warnings.append(_early_failures(early_share, bool(findings and findings.vehicles_differ)))
    if segment != POOLED:
        warnings = [
            Message("{segment}: {text}", segment=segment, text=warning) for warning in warnings
        ]
    return {
        "life_models": [summary],
        "life_parameters": [key | _bounded(row, limit) for row in _parameters(data, model)],
        "life_candidates": [key | row for row in _candidates(model, limit)],
        "survival_curves": pl.DataFrame({**key, **_curves(data, observations(plain), model)}),
        "notices": [notice("life", "warning", warning, part_code) for warning in warnings if warns],
    }


def rivals_reach(
    life: Life, rivals: Sequence[Sequence[Life]], margin: float
) -> dict[str, tuple[float, float]]:
    """For the mean and the B10 life, the lowest and highest multiple that its range must take in.

    They cover the range under each of the `rivals`, and at least the factor `margin` either way.
    """
    reach = {}
    for name, figure in _FIGURES.items():
        ranges = [central_range(list(map(figure, lives))) for lives in rivals]
        ends = np.array(ranges) / figure(life)
        reach[name] = ends.min(initial=1 / margin), ends.max(initial=margin)
    return reach


def _ranged_figures(model: Estimate, reach: Mapping[str, tuple[float, float]]) -> dict[str, float]:
    figures: dict[str, float] = {}
    for name, figure in _FIGURES.items():
        figures |= with_range(name, figure(model.life), list(map(figure, model.draws)))
        low, high = (multiple * figures[name] for multiple in reach.get(name, (1, 1)))
        figures[f"{name}_low"] = min(figures[f"{name}_low"], low)
        figures[f"{name}_high"] = max(figures[f"{name}_high"], high)
    return figures


def _bounded(figures: Row, limit: float) -> dict[str, object]:
    """The figures, with None for any that is too large to be an estimate."""
    return {
        name: None if isinstance(value, float) and not value <= limit else value
        for name, value in figures.items()
    }


def _past_early_failures(rows: pl.DataFrame, model: Estimate) -> pl.DataFrame:
    """The lives from the age on at which early failures, which come in batches, are over."""
    mixture = model.fit and model.fit.life
    if not isinstance(mixture, WeibullMixture) or not _early_share(model):
        return rows
    over = float(mixture.early.ppf(np.array([0.95]))[0])
    return rows.filter(pl.col("life") > over).with_columns(pl.col("entry").clip(lower_bound=over))


def _early_share(model: Estimate) -> float | None:
    """A mixture's share of early failures, if those last under half as long as the rest."""
    mixture = model.fit and model.fit.life
    if not isinstance(mixture, WeibullMixture) or mixture.early.mean() > mixture.late.mean() / 2:
        return None
    # What the fit guesses inside the comeback window is not counted.
    hidden = model.life.lift if isinstance(model.life, PastComebacks) else 0.0
    share = 1 - (1 - mixture.early_share) * float(np.exp(hidden))
    return share if 0 < share < 0.6 else None  # where most do, the others are the exception


def _early_failures(share: float, vehicles_differ: bool) -> Message:
    percent = max(round(100 * share), 1)
    if vehicles_differ:
        return Message(
            "About {percent}% of these parts fail early, and on some vehicles again and again. "
            "Look at those vehicles and their work before the supplier.",
            percent=percent,
        )
    return Message(
        "About {percent}% of these parts fail early. That points to the supplier or the "
        "fitting, and it makes replacing early worth less, which the plan allows for.",
        percent=percent,
    )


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


def _candidates(model: Estimate, limit: float) -> list[dict[str, object]]:
    def figures(fitted: Fit) -> Row:
        scores = {"log_likelihood": fitted.log_likelihood, "criterion": criterion(fitted)}
        return {"outcome": "fitted", **_bounded({"mean_life": fitted.life.mean()}, limit), **scores}

    unfitted = LIFE_CANDIDATES.blank()
    return [
        {"family": family, "chosen": fit is model.fit}
        | dict(figures(fit) if isinstance(fit, Fit) else {**unfitted, "outcome": str(fit)})
        for family, fit in model.fits.items()
    ]


def _curves(data: Lifetimes, plain: Lifetimes, model: Estimate) -> dict[str, np.ndarray]:
    """The survival curves, until 98% have failed or to 1.5 times the oldest age seen, if sooner."""
    oldest = data.life.max(initial=0)
    if data.stretches:
        reached = np.nan_to_num(data.stretches.past, posinf=0) + data.stretches.length
        oldest = max(oldest, reached.max() / 1.5)
    ages = np.linspace(0, min(model.life.ppf(np.array([0.98]))[0], 1.5 * oldest or np.inf), 120)
    low, high = central_range([draw.sf(ages) for draw in model.draws])
    # Kaplan-Meier starts from the first age at which any part was watched.
    unwatched = model.life.sf(np.minimum(ages, plain.entry.min(initial=np.inf)))
    observed = (curve * unwatched for curve in plain.kaplan_meier(ages))
    seen = zip(("observed", "observed_low", "observed_high"), observed, strict=True)
    fitted = {"age": ages, "fitted": model.life.sf(ages), "fitted_low": low, "fitted_high": high}
    return fitted | dict(seen)
