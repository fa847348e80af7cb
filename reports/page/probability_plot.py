"""Lives on Weibull probability paper, on which a Weibull life is a straight line."""

from collections.abc import Sequence
from itertools import cycle
from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from analytics.life.fitting.maximum_likelihood import Fit
from analytics.life.lifetimes import Lifetimes
from reports.page.drawing import COLOURS, DASHES, STYLE

SHOWN_FITS = 3
_TICKS = np.array([1e-4, 1e-3, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.632, 0.9, 0.99, 0.999])


def save_probability_plot(data: Lifetimes, fits: Sequence[Fit], path: Path) -> None:
    """The points lie halfway down Kaplan-Meier's steps. There must be a failure."""
    ages, _, _ = data.failure_counts()
    after = data.kaplan_meier(ages)[0]
    surviving = (after + np.append(1, after[:-1])) / 2
    # Late entrants say nothing of the ages before the first was watched.
    surviving *= fits[0].life.sf(data.entry.min(keepdims=True))
    ages, heights = ages[surviving > 0], np.log(-np.log(surviving[surviving > 0]))
    grid = np.geomspace(ages.min() / 1.3, ages.max() * 1.3, 200)
    with mpl.rc_context({**STYLE, "font.size": 10}), np.errstate(divide="ignore"):
        figure = Figure(figsize=(7, 5), layout="constrained")
        axes = figure.add_subplot(xscale="log", xlabel="Age", ylabel="Share failed")
        axes.plot(ages, heights, "o", color="#222222", markersize=3.5, label="Kaplan–Meier")
        for fit, colour, dash in zip(fits[:SHOWN_FITS], cycle(COLOURS), cycle(DASHES)):
            axes.plot(grid, np.log(-fit.life.logsf(grid)), dash, color=colour, label=fit.family)
        axes.set_yticks(np.log(-np.log1p(-_TICKS)), [f"{100 * tick:g}%" for tick in _TICKS])
        axes.set_ylim(heights.min() - 0.7, heights.max() + 0.7)
        axes.xaxis.set_major_locator(
            LogLocator(subs=(1, 2, 5) if grid[-1] < 1e3 * grid[0] else (1,))
        )
        axes.xaxis.set_major_formatter(FuncFormatter(lambda age, _: f"{age:,.10g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.grid(color="#e4e8ec", which="both")
        axes.legend(frameon=False)
        figure.savefig(path, dpi=150)
