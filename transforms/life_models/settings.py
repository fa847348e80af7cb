"""How lives are fitted."""

from typing import Literal

from transforms.section import Section


class LifeSettings(Section):
    """How lives are fitted."""

    method: Literal["censored", "complete"] = "censored"
    first_life: Literal["unknown", "original"] = "unknown"
