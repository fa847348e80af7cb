"""What failures cost and which method decides."""

from transforms.section import Section


class PolicySettings(Section):
    """What failures cost and which method decides."""
