"""What `fleetcare fit` says about a table of lives."""

from dataclasses import dataclass, field
from typing import Any

from analytics.life.fitting.choice import criterion, plausible_lives, ranked
from analytics.life.fitting.diagnostics import goodness_of_fit
from analytics.life.fitting.maximum_likelihood import Fit, Fits, parameter_ranges
from analytics.life.lifetimes import Lifetimes
from analytics.numerics.ranges import with_range
from flows.commands.answer import Answer, readable
from flows.commands.fit_factors import factor_text


@dataclass(frozen=True)
class FitTable:
    data: Lifetimes
    fits: Fits
    _factors: dict[str, Any] = field(default_factory=dict)

    def figures(self) -> dict[str, Any]:
        found = ranked(self.fits)
        goodness = goodness_of_fit(self.data, found[0]) if found else None
        return {
            "best": found[0].family if found else None,
            "failures": self.data.failures,
            "suspensions": float(self.data.count.sum()) - self.data.failures,
            "goodness_of_fit": goodness and {**vars(goodness), "bad": goodness.is_bad},
            "models": [self._model(fitted) for fitted in found],
            "not_fitted": [
                {"family": family, "outcome": str(fit)}
                for family, fit in self.fits.items()
                if not isinstance(fit, Fit)
            ],
            **self._factors,
        }

    def as_json(self) -> str:
        return Answer("", self.figures()).as_json()

    def as_text(self) -> str:
        figures = self.figures()
        rows = [
            {
                "family": model["family"],
                "criterion": round(model["criterion"], 1),
                "log_likelihood": f"{model['log_likelihood']:,.3f}",
                **{name: _ranged(model, name) for name in ("mean_life", "b10_life")},
                "parameters": ", ".join(
                    f"{n} {readable(v)}" for n, v in model["parameters"].items()
                ),
            }
            for model in figures["models"]
        ]
        tables = {"models, best first, with 95% ranges": rows, "not fitted": figures["not_fitted"]}
        plain = Answer(_headline(figures), {k: rows for k, rows in tables.items() if rows})
        return "\n\n".join([plain.as_text(), *([factor_text(figures)] if self._factors else [])])

    def _model(self, fit: Fit) -> dict[str, Any]:
        life = fit.life
        draws = plausible_lives({fit.family: fit}) or (life,)
        return {
            "family": fit.family,
            "parameters": life.parameters(),
            "parameter_ranges": parameter_ranges(self.data, fit),
            "log_likelihood": fit.log_likelihood,
            "criterion": criterion(fit),
            **with_range("mean_life", life.mean(), [draw.mean() for draw in draws]),
            **with_range("b10_life", life.b10(), [draw.b10() for draw in draws]),
        }


def _ranged(model: dict[str, Any], name: str) -> str:
    value, low, high = (float(f"{model[name + end]:.3g}") for end in ("", "_low", "_high"))
    return f"{readable(value)} ({readable(low)} to {readable(high)})"


def _headline(figures: dict[str, Any]) -> str:
    counts = f"Failed: {figures['failures']:,.0f}. Not failed: {figures['suspensions']:,.0f}."
    if figures["best"] is None:
        return f"{counts} No family has a finite estimate."
    ranges = figures["models"][0]["parameter_ranges"].items()
    spans = ", ".join(f"{name} {readable(low)} to {readable(high)}" for name, (low, high) in ranges)
    lines = [f"{counts} Best: {figures['best']}, with {spans}."]
    if share := figures["models"][0]["parameters"].get("early_share"):
        lines.append(f"The lives are of two kinds: about {share:.0%} fail early.")
    if test := figures["goodness_of_fit"]:
        verdict = "Warning: even this fits badly" if test["bad"] else "No clear misfit"
        lines.append(f"{verdict} (gap {test['gap']:.1%}, bootstrap p = {test['p_value']:.2g}).")
    return "\n".join(lines)
