import importlib
import subprocess
import sys

from reports.page import drawing
from reports.page.blocks import Chart, Series
from reports.page.rendering import FONTS, draw

BARS = Chart("", "", [Series("", [0, 1, 2], [5e5, 7e5, None], "bars")], x_ticks={0: "a", 9: "b"})
BAND = Series("Model", [10, 20], [0.9, 0.4], "line", [0.8, 0.2], [1, 0.6])
CURVE = Chart("", "", [BAND], "Age", True, (0, 1.02), x_marks={"Replace": 15})
EMPTY = Chart("", "", [Series("", [], [])])


def test_a_chart_is_the_same_whatever_was_drawn_before_it():
    alone = {}
    for chart in (BARS, CURVE, EMPTY):
        importlib.reload(drawing)  # for axes on which nothing has been drawn
        alone[chart] = draw(chart, "en", "svg")
    assert len(set(alone.values())) == 3
    draw(CURVE, "tr", "png")
    for chart in (BARS, CURVE, EMPTY, CURVE, BARS, EMPTY, BARS):
        assert draw(chart, "en", "svg") == alone[chart]


def test_only_the_process_that_runs_a_job_imports_its_library():
    slow = "{'matplotlib', 'typst', 'xlsxwriter'}"
    program = f"import sys, reports.build; print({slow} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"
    assert (FONTS / "DejaVuSans.ttf").is_file()
