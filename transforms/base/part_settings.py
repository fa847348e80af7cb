"""What an engineer knows about one part. Whatever is left unset is estimated from the records."""

from collections.abc import Mapping
from datetime import date
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, PositiveFloat

from transforms.base.section import Section


def _in_order(span: tuple[date, date]) -> tuple[date, date]:
    if span[0] > span[1]:
        raise ValueError(f"the first day, {span[0]}, is after the last, {span[1]}")
    return span


_Span = Annotated[tuple[date, date], AfterValidator(_in_order)]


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
    recalls: tuple[_Span, ...] = ()
    """The first and last day of each recall of it, such as [[2025-03-01, 2025-04-15]]."""
    not_recalls: tuple[_Span, ...] = ()
    """The same for times in which its lines are no recall, whatever they say or look like."""


KnownParts = Mapping[str, PartSettings]
UNKNOWN_PART = PartSettings()
