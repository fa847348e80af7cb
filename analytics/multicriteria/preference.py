"""Brans's six preference functions: how strongly a lead on one criterion counts."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

Shape = Literal["usual", "u_shape", "v_shape", "level", "linear", "gaussian"]


@dataclass(frozen=True)
class Criterion:
    """A criterion's direction and preference function. Thresholds are in its own unit."""

    maximise: bool
    shape: Shape = "usual"
    indifference: float = 0.0
    """Brans's q: a lead up to this counts for nothing (u_shape, level, linear)."""
    preference: float = 0.0
    """Brans's p: a lead above this counts in full (v_shape, level, linear). For gaussian, s."""

    def __post_init__(self) -> None:
        if self.shape not in get_args(Shape):
            raise ValueError(f"the preference function must be one of {', '.join(get_args(Shape))}")
        if not (self.indifference >= 0 and self.preference >= 0):
            raise ValueError("preference and indifference thresholds cannot be negative")
        if self.shape in ("level", "linear") and self.preference < self.indifference:
            raise ValueError("the preference threshold cannot be below the indifference threshold")

    def degree(self, lead: NDArray[np.float64]) -> NDArray[np.float64]:
        """The preference, from 0 to 1, for an alternative that is better by `lead`."""
        q = self.indifference if self.shape in ("u_shape", "level", "linear") else 0.0
        p = q if self.shape in ("usual", "u_shape") else self.preference
        if p == q:
            return (lead > q).astype(float)
        if self.shape == "level":
            return 0.5 * (lead > q) + 0.5 * (lead > p)
        if self.shape == "gaussian":
            return -np.expm1(-0.5 * (np.maximum(lead, 0) / p) ** 2)
        return np.clip((lead - q) / (p - q), 0, 1)
