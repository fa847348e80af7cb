"""How the report looks."""

from transforms.section import Section


class ReportSettings(Section):
    """How the report looks."""

    simulated: bool = False
    """Say on every output that the data are simulated."""
