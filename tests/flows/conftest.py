import pytest

from reports import build
from transforms.warehouse import database, schema

BLANK = b'<svg xmlns="http://www.w3.org/2000/svg" width="4" height="3"/>'


def blank_chart(chart, language, image_format):
    return BLANK


@pytest.fixture(autouse=True, scope="module")
def unadorned():
    """Charts and columns' descriptions take a third of a small run, and have their own tests."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(build, "draw", blank_chart)
        patch.setattr(schema, "_comments", lambda table: [])
        patch.setattr(database, "is_as_declared", lambda connection: True)
        yield
