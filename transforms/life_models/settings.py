"""How lives are fitted."""

from typing import Literal

from pydantic import Field

from transforms.section import Section


class LifeSettings(Section):
    """How lives are fitted."""

    method: Literal["censored", "complete"] = "censored"
    """"complete" uses only the gaps between failures, and so reads lives far too short."""
    first_life: Literal["unknown", "original"] = "unknown"
    """"original": a part first seen on an older vehicle is the factory's."""
    min_failures: int = Field(default=5, ge=3)
    """A part with fewer failures gets no model."""
