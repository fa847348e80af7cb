"""How exports are read."""

from transforms.section import Section


class InputSettings(Section):
    """How exports are read."""
