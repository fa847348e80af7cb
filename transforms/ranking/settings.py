"""How parts are ranked."""

from transforms.section import Section


class RankingSettings(Section):
    """How parts are ranked."""
