"""How the report looks."""

from typing import Literal

from transforms.base.section import Section


class ReportSettings(Section):
    """How the report looks."""

    language: Literal["en", "tr"] = "en"
    """The language of the report, the workbook and the email, with its numbers and dates."""
    company: str = ""
    """The name above the report's title."""
    currency: str = "TL"
    """What the prices in the exports are in. A label: nothing is converted."""
    logo: str | None = None
    """A PNG or JPEG file for the first page, relative to the workspace."""
    simulated: bool = False
    """Say on every output that the data are simulated."""
