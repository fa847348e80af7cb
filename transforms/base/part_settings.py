"""What an engineer knows about one part. Whatever is left unset is estimated from the records."""

from collections.abc import Mapping
from typing import Literal

from pydantic import Field, PositiveFloat

from transforms.base.section import Section


class PartSettings(Section):
    """What an engineer knows about one part. Whatever is unset is estimated from the records."""

    per_vehicle: int | None = Field(default=None, ge=1, le=1000)
    """How many of the part a vehicle has."""
    vehicle_types: tuple[str, ...] | None = Field(default=None, min_length=1)
    """The only vehicle types that have the part."""
    fitted_share: float | None = Field(default=None, gt=0, le=1)
    """The share of those types' vehicles that have it."""
    at_services: Literal["planned", "inspection", "failure"] | None = None
    """What its workshop lines that are marked as failures, or not marked, really are."""
    intervals: tuple[PositiveFloat, ...] | None = Field(default=None, min_length=1)
    """The only replacement ages that may be recommended."""
    own_place: bool | None = None
    """false: the other variants of its part_group take its place. true: they sit beside it."""
    factors: tuple[str, ...] = ()
    """Factors that its life is scaled by, beside those in life.factors."""
    not_factors: tuple[str, ...] = ()
    """Factors that it is not, beside those in life.not_factors."""


KnownParts = Mapping[str, PartSettings]
UNKNOWN_PART = PartSettings()
