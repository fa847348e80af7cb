"""From the view model to pictures, HTML and PDF. A workspace can override the templates."""

import re
from base64 import b64encode
from collections.abc import Callable
from datetime import UTC, date, datetime
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Literal

import jinja2

from reports.page.blocks import Chart
from reports.page.language import Language
from transforms.base.errors import FleetcareError, UsageError

TEMPLATES = Path(__file__).parents[1] / "templates"
# matplotlib's own DejaVu Sans covers Turkish, so the PDF does not depend on the machine's fonts.
FONTS = Path(find_spec("matplotlib").origin).parent / "mpl-data" / "fonts" / "ttf"  # type: ignore
_TYPST_SPECIAL = re.compile(r'[\\"\x00-\x1f]')


def render(name: str, overrides: Path, **context: Any) -> str:
    """Fill a template. Values are escaped for its format, so that users' text stays text."""
    return renderer(name, overrides)(**context)


def renderer(name: str, overrides: Path) -> Callable[..., str]:
    """`render` for a template that is filled many times, which compiles it only once."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([overrides, TEMPLATES]),
        autoescape=name.endswith(".html"),
        finalize=_typst_literal if name.endswith(".typ") else None,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["base64"] = lambda data: b64encode(data).decode()

    def fill(**context: Any) -> str:
        try:
            return environment.get_template(name).render(context)
        except jinja2.TemplateError as error:
            if not (overrides / name).exists():
                raise
            line = f", line {error.lineno}" if isinstance(error, jinja2.TemplateSyntaxError) else ""
            raise UsageError(f"{overrides / name}{line}: {error}") from error

    return fill


def draw(chart: Chart, language: str, image_format: Literal["svg", "png"]) -> bytes:
    """A chart's job. Only a process that runs one pays for importing matplotlib."""
    from reports.page import drawing

    return drawing.draw(chart, Language(language), image_format)


def typeset(source: str, as_of: date) -> bytes:
    import typst

    try:
        return typst.compile(  # type: ignore[misc]
            source.encode(),
            font_paths=[str(FONTS)],
            ignore_system_fonts=True,
            timestamp=datetime(as_of.year, as_of.month, as_of.day, tzinfo=UTC),
        )
    except typst.TypstError as error:
        raise FleetcareError(f"The PDF could not be typeset: {error}") from error


def _typst_literal(value: object) -> str:
    if isinstance(value, int):
        return str(value).lower()
    if isinstance(value, bytes):
        return f"bytes(({','.join(map(str, value))},))"
    return '"' + _TYPST_SPECIAL.sub(lambda found: f"\\u{{{ord(found[0]):x}}}", str(value)) + '"'
