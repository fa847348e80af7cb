"""How the report looks."""

from typing import Literal

from transforms.section import Section


class ReportSettings(Section):
    """How the report looks."""

    language: Literal["en"] = "en"
    """The language of the report."""
    company: str = ""
    """The name in the report's title."""
    currency: str = "TL"
    """What the prices in the exports are in."""
    simulated: bool = False
    """Say on every output that the data are simulated."""
