"""How lives are fitted."""

from math import log, sqrt
from typing import Any, Literal

from pydantic import Field, PositiveFloat, model_validator

from transforms.base.section import Section


class Belief(Section):
    """About one parameter: a distribution, or [low, high], within which it is 95% sure to lie."""

    family: Literal["weibull", "gamma", "lognormal"]
    shape: PositiveFloat
    scale: PositiveFloat

    @model_validator(mode="before")
    @classmethod
    def _from_range(cls, given: Any) -> Any:
        if isinstance(given, dict | Belief):
            return given
        match given:
            case [int() | float() as low, int() | float() as high] if 0 < low < high:
                from analytics.numerics.ranges import Z  # SciPy is slow to import

                spread = log(high / low) / (2 * Z)
                return {"family": "lognormal", "shape": spread, "scale": sqrt(low * high)}
        raise ValueError("give [low, high], both above zero, or { family, shape, scale }")


class ExpertPrior(Section):
    """About a Weibull life. The scale is the age by which 63% have failed."""

    shape: Belief
    scale: Belief


class LifeSettings(Section):
    """How lives are fitted."""

    method: Literal["censored", "complete"] = "censored"
    """"complete" uses only the gaps between failures, and so reads lives far too short."""
    first_life: Literal["unknown", "original"] = "unknown"
    """"original": a part first seen on an older vehicle is the factory's."""
    renewal_likelihood: bool = True
    """Learn from that first part too, although its age is unknown."""
    min_failures: int = Field(default=3, ge=2)
    """A part with fewer failures, and no prior of its own, gets no model."""
    bayesian_below: int = Field(default=15, ge=0)
    """A part with fewer failures gets a Weibull model with a weak prior."""
    by_vehicle_type: bool = True
    """false is the same as "vehicle_type" among not_factors."""
    factors: tuple[str, ...] = ()
    """Factors that every part's life is scaled by, whatever the evidence: ["duty"]."""
    not_factors: tuple[str, ...] = ()
    """Factors that none is. Any other is used for the parts whose records clearly show it."""
    priors: dict[str, ExpertPrior] = {}
    """Beliefs by part code: { "0041-10" = { shape = [1.5, 4], scale = [80000, 200000] } }."""
