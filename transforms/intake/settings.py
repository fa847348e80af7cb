"""When a file is taken in."""

from pydantic import Field, NonNegativeFloat

from transforms.base.section import Section


class IntakeSettings(Section):
    """When a file is taken in."""

    max_rejected_share: float = Field(default=0.5, ge=0, le=1)
    """A file with a larger share of bad rows is refused whole."""
    settle_seconds: NonNegativeFloat = 2
    """A file that changes within this time is still being written, and waits for the next run."""
