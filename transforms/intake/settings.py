"""When a file is taken in."""

from transforms.section import Section


class IntakeSettings(Section):
    """When a file is taken in."""
