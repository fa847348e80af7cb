"""What most tests do without, so that the suite fits its quarter of an hour."""

from analytics.planning import _year_plan
from reports import build
from transforms.warehouse import database, schema

BLANK = b'<svg xmlns="http://www.w3.org/2000/svg" width="4" height="3"/>'


def blank_chart(chart, language, image_format):
    return BLANK


def economise(patch, *, charts=False, descriptions=False, simulations=False):
    """Charts and columns' descriptions take a third of a small run, and have their own tests."""
    if not simulations:  # a test's small fleet is then simulated as seldom as a large one is
        patch.setattr(_year_plan, "_MOST_SIMULATIONS", _year_plan._FEWEST_SIMULATIONS)
        patch.setattr(_year_plan, "_MOST_SEARCHED", _year_plan._FEWEST_SEARCHED)
    if not charts:
        patch.setattr(build, "draw", blank_chart)
    if not descriptions:
        patch.setattr(schema, "_comments", lambda table: [])
        patch.setattr(database, "is_as_declared", lambda connection: True)
