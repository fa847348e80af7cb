"""Drawing a chart of the view model."""

from functools import cache
from io import BytesIO
from itertools import cycle
from threading import Lock
from typing import Any, Literal

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from reports.page.blocks import Chart, Series
from reports.page.language import Language

# Okabe and Ito's palette, which colour-blind readers can tell apart; lines differ in dashes too.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#444444")
DASHES = ("-", "--", "-.", ":")
STYLE: dict[Any, Any] = {
    "font.size": 8,
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "text.parse_math": False,
    "svg.hashsalt": "fleetcare",
    "svg.fonttype": "none",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#8a94a0",
    "axes.axisbelow": True,
    "axes.titley": 1.0,  # no chart has a title here, and a fixed place spares the search for one
}
# matplotlib's settings are global and `_reused_axes` is shared, so threads draw in turn.
_DRAWING = Lock()


def draw(chart: Chart, language: Language, image_format: Literal["svg", "png"]) -> bytes:
    with _DRAWING, mpl.rc_context(STYLE):
        figure, axes = (_rows if chart.row_labels else _curves)(chart, language)
        if entries := len(axes.get_legend_handles_labels()[0]):
            figure.legend(
                loc="upper center", ncols=2 if entries <= 4 else 3, frameon=False, fontsize=7.5
            )
        image = BytesIO()
        metadata = {"Date": None} if image_format == "svg" else None
        figure.savefig(image, format=image_format, dpi=240, metadata=metadata)
    return image.getvalue()


@cache
def _reused_axes() -> tuple[Figure, Axes]:
    """Making axes and their ticks takes a third of a chart's time, so all curves share one pair."""
    figure = Figure()
    axes = figure.add_axes((0, 0, 1, 1))
    axes.grid(axis="y", color="#e4e8ec")
    axes.yaxis.set_label_coords(0, 0)  # it is empty, and placing it would measure every tick
    return figure, axes


def _empty_axes() -> tuple[Figure, Axes]:
    """The shared axes, with nothing left of the last chart."""
    figure, axes = _reused_axes()
    for artist in (*axes.lines, *axes.patches, *axes.collections, *figure.legends):
        artist.remove()
    axes.containers.clear()
    axes.relim()
    axes.set_xlim(0, 1, auto=True)
    axes.set_ylim(0, 1, auto=True)
    return figure, axes


def _curves(chart: Chart, language: Language) -> tuple[Figure, Axes]:
    has_legend = any(series.label for series in chart.series)
    figure, axes = _empty_axes()
    figure.set_size_inches(3.9, 2.7 if has_legend else 1.6)
    # Fixed margins: a layout engine would draw every chart twice.
    axes.set_position((0.13, 0.15, 0.78, 0.67) if has_legend else (0.2, 0.15, 0.77, 0.8))
    for series, colour, dash in zip(chart.series, cycle(COLOURS), cycle(DASHES)):
        if series.x:
            _plot(axes, series, colour, dash)
    for (label, x), dash in zip(chart.x_marks.items(), cycle((":", "-."))):
        axes.axvline(x, color="#222222", linestyle=dash, linewidth=1, label=label)
    _label_axes(axes, chart, language)
    return figure, axes


def _rows(chart: Chart, language: Language) -> tuple[Figure, Axes]:
    """Shares as bars that lie flat, each with its figure, so that no scale is needed."""
    count, height = len(chart.row_labels), 0.8 / len(chart.series)
    legend = 0.35 if chart.series[0].label else 0.05
    inches = legend + (0.32 if len(chart.series) > 1 else 0.19) * count
    figure = Figure(figsize=(3.9, inches))
    axes = figure.add_axes((0.38, 0.01, 0.6, 1 - legend / inches))
    for at, (series, colour) in enumerate(zip(chart.series, COLOURS, strict=False)):
        shares = np.nan_to_num(np.array(series.y, dtype=float))
        rows = np.arange(count) - 0.4 + (at + 0.5) * height
        bars = axes.barh(rows, shares, height, color=colour, label=series.label)
        axes.bar_label(bars, [language.percent(share) for share in shares], padding=2, fontsize=6.5)
    labels = [" ".join(label.split()) for label in chart.row_labels]
    axes.set_yticks(
        range(count), [label if len(label) < 24 else label[:22] + "…" for label in labels]
    )
    axes.set(xticks=[], xlim=(0, 1.15 * axes.get_xlim()[1]), ylim=(count - 0.5, -0.5))
    axes.tick_params(length=0, labelsize=7.5)
    axes.spines.bottom.set_visible(False)
    return figure, axes


def _plot(axes: Axes, series: Series, colour: str, dash: str) -> None:
    x, y, low, high = (
        np.array(values, dtype=float) for values in (series.x, series.y, series.low, series.high)
    )
    if series.style == "bars":
        axes.bar(x, np.nan_to_num(y), color=colour)
        return
    if series.style == "arrow":
        x, y = np.append(0, x), np.append(0, y)
    looks: dict[str, dict] = {
        "line": {"linestyle": dash},
        "steps": {"drawstyle": "steps-post", "linewidth": 1},
        "points": {"linestyle": "", "marker": "o", "markersize": 3.5},
        "star": {"linestyle": "", "marker": "*", "markersize": 12},
        "arrow": {"linestyle": dash, "marker": "D", "markersize": 3, "markevery": [1]},
    }
    axes.plot(x, y, color=colour, label=series.label, **looks[series.style])
    if len(low):
        step: Literal["post"] | None = "post" if series.style == "steps" else None
        axes.fill_between(x, low, high, color=colour, alpha=0.16, linewidth=0, step=step)


def _label_axes(axes: Axes, chart: Chart, language: Language) -> None:
    def number(value: float, _: int) -> str:
        return language.number(value, 3)

    def percent(value: float, _: int) -> str:
        return language.percent(value, 1)

    axes.set_ylim(*chart.y_limits)
    axes.set_xlabel(chart.x_label)
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10]))
    axes.yaxis.set_major_formatter(FuncFormatter(percent if chart.y_percent else number))
    if chart.x_ticks:
        axes.set_xticks(list(chart.x_ticks), list(chart.x_ticks.values()))
    else:
        axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
        axes.xaxis.set_major_formatter(FuncFormatter(number))
