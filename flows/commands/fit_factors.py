"""What `fleetcare fit` says about the factor columns and the vehicle column of a table."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import polars as pl
from scipy import sparse

from analytics.life.distributions import family_class
from analytics.life.factors.frailty import FrailtyFit, fit_frailty
from analytics.life.factors.regression import Regression, SingleLives, regress
from analytics.life.fitting.maximum_likelihood import Fit, Fits
from analytics.life.lifetimes import Lifetimes
from analytics.numerics.newton import WIDEST_ERROR, NoEstimate
from analytics.numerics.ranges import Z
from flows.commands.answer import Answer, readable
from transforms.base.errors import FleetcareError

_FAMILIES = ("weibull", "gamma", "lognormal", "loglogistic")
_SHOWN_VEHICLES = 5
# A column with more classes is refused, since each coefficient would rest on a life or two.
_MOST_LEVELS = 100


def factor_figures(
    data: Lifetimes, fits: Fits, factors: Sequence[pl.Series], vehicle: pl.Series | None
) -> dict[str, Any]:
    """`regressions`, the best first, and with a vehicle column the `frailty`.

    Raises FleetcareError where the table can give no estimate.
    """
    names, columns = _design(factors, len(data.life))
    # Centred columns of one size make the search safe, whatever their units.
    centres, sizes = columns.mean(axis=0), columns.std(axis=0)
    design = (columns - centres) / sizes
    last_working = data.life if data.last_working is None else data.last_working
    unknown = np.full(len(data.life), np.nan)
    lives = SingleLives(data.life, data.failed, data.entry, last_working, unknown, data.count)
    if not (found := _regressions(lives, design, fits)):
        raise FleetcareError(f"The factors give no finite estimate. {_why_none(data, factors)}")

    def model(family: str, fitted: Regression | FrailtyFit) -> dict[str, Any]:
        slopes = fitted.coefficients / sizes
        parameters = fitted.life.parameters()
        parameters["scale"] *= float(np.exp(-slopes @ centres))
        return {
            "family": family,
            "parameters": parameters,
            "intercept": float(np.log(parameters["scale"])),
            "coefficients": dict(zip(names, slopes.tolist(), strict=True)),
            "log_likelihood": float(fitted.log_likelihood),
        }

    regressions = []
    for family in found:
        errors = np.sqrt(found[family].covariance.diagonal()[2:]) / sizes
        regressions.append(model(family, found[family]))
        regressions[-1]["standard_errors"] = dict(zip(names, errors.tolist(), strict=True))
    if vehicle is None:
        return {"regressions": regressions}
    if data.inspected.any() or "weibull" not in found:
        raise FleetcareError(
            "--vehicle needs exact failure ages, and a Weibull that has an estimate."
        )
    labels, numbers = np.unique(_as_text(vehicle).to_numpy().astype(str), return_inverse=True)
    frailty = fit_frailty(lives, numbers, design, found["weibull"])
    ratios = np.exp(-frailty.log_frailties / frailty.life.shape)
    return {
        "regressions": regressions,
        "frailty": {
            **model("weibull", frailty),
            "variance": frailty.variance,
            "gain": frailty.log_likelihood - found["weibull"].log_likelihood,
            "life_ratios": dict(zip(labels.tolist(), ratios.tolist(), strict=True)),
        },
    }


def _regressions(lives: SingleLives, design: np.ndarray, fits: Fits) -> dict[str, Regression]:
    """The families whose regression has a finite estimate, the best first."""
    found = {}
    for family in _FAMILIES:
        with suppress(NoEstimate):
            if isinstance(plain := fits[family], Fit):
                regression = regress(lives, sparse.csr_array(design), plain.life)
                if regression.covariance.diagonal().max() < WIDEST_ERROR**2:
                    found[family] = regression
    scores = {name: family_class(name).handicap - 2 * found[name].log_likelihood for name in found}
    return {name: found[name] for name in sorted(found, key=scores.__getitem__)}


def factor_text(figures: dict[str, Any]) -> str:
    """The figures of `factor_figures` as text and tables."""
    best, tables = figures["regressions"][0], {}
    lines = ["With the factors, a life goes as the product of its ratios. They need not be causes."]
    if best["coefficients"]:
        tables[
            f"life ratios under the {best['family']}, for each unit or against the first level"
        ] = [
            {"factor": name, "coefficient": slope}
            | {
                end: float(np.exp(slope + side * Z * best["standard_errors"][name]))
                for end, side in (("life_ratio", 0), ("low", -1), ("high", 1))
            }
            for name, slope in best["coefficients"].items()
        ]
        tables["regressions, best first"] = list(map(_line, figures["regressions"]))
    if frailty := figures.get("frailty"):
        # Chance gives this gain one time in twenty, since the variance cannot be below 0.
        verdict = "The vehicles differ" if frailty["gain"] > 1.35 else "The vehicles may be alike"
        lines = lines[: len(best["coefficients"])]
        lines.append(f"{verdict}: the variance of their hazards is {frailty['variance']:.4g}.")
        tables["with a gamma frailty for each vehicle"] = [_line(frailty)]
        hardest = sorted(frailty["life_ratios"].items(), key=lambda pair: pair[1])[:_SHOWN_VEHICLES]
        tables["the hardest vehicles"] = [{"vehicle": v, "life_ratio": r} for v, r in hardest]
    return Answer("\n".join(lines), tables).as_text()


def _line(model: dict[str, Any]) -> dict[str, Any]:
    values = {"shape": model["parameters"]["shape"], "intercept": model["intercept"]}
    terms = (
        f"{name} {readable(value)}"
        for name, value in [*values.items(), *model["coefficients"].items()]
    )
    likelihood = f"{model['log_likelihood']:,.4f}"
    return {"family": model["family"], "log_likelihood": likelihood, "parameters": ", ".join(terms)}


def _design(factors: Sequence[pl.Series], rows: int) -> tuple[list[str], np.ndarray]:
    """A column for each measure, and one for each level of a class but the first."""
    columns: dict[str, pl.Series] = {}
    for factor in factors:
        levels = factor.unique().sort()
        if len(levels) < 2 or (factor.dtype == pl.String and len(levels) > _MOST_LEVELS):
            raise FleetcareError(
                f"{factor.name} has {len(levels)} values; a class needs 2 to {_MOST_LEVELS}."
            )
        if factor.dtype == pl.String:
            columns |= {f"{factor.name} = {level}": factor == level for level in levels[1:]}
        else:
            columns[factor.name] = factor
    design = np.array([column.to_numpy() for column in columns.values()], float).reshape(-1, rows).T
    if columns and np.linalg.matrix_rank(
        np.corrcoef(design.T).reshape(len(columns), -1), 1e-9
    ) < len(columns):
        raise FleetcareError("Some of the factors say the same as others. Leave one out.")
    return list(columns), design


def _why_none(data: Lifetimes, factors: Sequence[pl.Series]) -> str:
    for factor in factors:
        if factor.dtype == pl.String and (idle := set(factor) - set(factor.filter(data.failed))):
            return f"Nothing failed where {factor.name} is {min(idle)!r}."
    return "There may be too few failures for so many factors."


def _as_text(names: pl.Series) -> pl.Series:
    return names.cast(pl.String).str.strip_suffix(".0")
