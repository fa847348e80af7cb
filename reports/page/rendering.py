"""From the view model to HTML and PDF, through templates that a workspace can override."""

import re
from base64 import b64encode
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

import jinja2
import matplotlib as mpl
import typst

from transforms.base.errors import FleetcareError, UsageError

TEMPLATES = Path(__file__).parents[1] / "templates"
# matplotlib's own DejaVu Sans covers Turkish, so the PDF does not depend on the machine's fonts.
FONTS = Path(mpl.get_data_path()) / "fonts" / "ttf"
_TYPST_SPECIAL = re.compile(r'[\\"\x00-\x1f]')


def render(name: str, overrides: Path, **context: Any) -> str:
    """Fill a template. Values are escaped for its format, so that users' text stays text."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([overrides, TEMPLATES]),
        autoescape=name.endswith(".html"),
        finalize=_typst_literal if name.endswith(".typ") else None,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["base64"] = lambda data: b64encode(data).decode()
    try:
        return environment.get_template(name).render(context)
    except jinja2.TemplateError as error:
        if not (overrides / name).exists():
            raise
        line = f", line {error.lineno}" if isinstance(error, jinja2.TemplateSyntaxError) else ""
        raise UsageError(f"{overrides / name}{line}: {error}") from error


def typeset(source: str, as_of: date) -> bytes:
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
