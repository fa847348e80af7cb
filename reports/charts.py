"""The report's charts, as SVG."""

import io
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ["#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"]
_STYLE = {
    "text.parse_math": False,
    "svg.hashsalt": "fleetcare",
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": f"cycler(color={[colour[1:] for colour in _COLOURS]})",
}


@contextmanager
def _chart(into: io.StringIO, x_label: str, y_label: str) -> Iterator[Axes]:
    with matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
        figure = Figure(figsize=(6.4, 2.6))
        axes = figure.add_axes((0.1, 0.18, 0.85, 0.78), xlabel=x_label, ylabel=y_label)
        axes.xaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")
        axes.locator_params(nbins=5)
        yield axes
        axes.legend(frameon=False, fontsize=8, loc="upper right")
        figure.savefig(into, format="svg", metadata={"Date": None, "Creator": None})


def survival(curve: pl.DataFrame, unit: str) -> str:
    svg, age = io.StringIO(), curve["age"]
    shares = curve.select(pl.col(pl.Float64).exclude("age") * 100)
    with _chart(svg, f"Age of the part ({unit})", "Still working (%)") as axes:
        band = shares["observed_low"], shares["observed_high"]
        axes.fill_between(age, *band, color="#999999", alpha=0.3, lw=0)
        axes.step(age, shares["observed"], color="#444444", lw=1, label="Observed, with 95% band")
        axes.plot(age, shares["fitted"], color=_COLOURS[0], label="Fitted model")
        axes.set_ylim(0, 104)
    return svg.getvalue()


def costs(curves: pl.DataFrame, policies: pl.DataFrame, unit: str) -> str:
    svg = io.StringIO()
    with _chart(svg, f"Replace at ({unit})", "Cost (% of run to failure)") as axes:
        for policy in policies.iter_rows(named=True):
            curve = curves.filter(ratio=policy["ratio"])
            label = f"Cost ratio {policy['ratio']:g}"
            (line,) = axes.plot(curve["age"], 100 * curve["efficiency"], label=label)
            if policy["best_age"]:
                axes.plot(policy["best_age"], 100 * policy["efficiency"], "o", c=line.get_color())
        axes.axhline(100, color="#999999", lw=0.8)
        axes.set_ylim(top=170, bottom=0)
    return svg.getvalue()


def service_periods(options: pl.DataFrame, today: float, capacity: float) -> str:
    svg = io.StringIO()
    points = options.select("yearly_visits_due", cost=100 * (1 - pl.col("saving")))
    with _chart(svg, "Planned visits a year", "Cost (% of run to failure)") as axes:
        axes.plot(*points, "o", color="#999999", label="Other periods")
        axes.plot(*points.filter(options["efficient"]).sort("cost"), "o-", label="Efficient")
        axes.plot(*points.filter(options["recommended"]), "*", ms=14, label="Recommended")
        axes.axvline(capacity, color=_COLOURS[3], ls="--", label="Capacity")
        axes.axvline(today, color="#444444", ls=":", label="Arrivals today")
        axes.set_xlim(right=1.4 * axes.get_xlim()[1])  # room for the legend
    return svg.getvalue()
