"""What the fleet's measures should be."""

from typing import Annotated

from pydantic import Field, PositiveFloat

from transforms.base.section import Section

Share = Annotated[float, Field(ge=0, le=1)]


class TargetSettings(Section):
    """What the fleet's measures are held against. Sums rise from money.costs_set_on."""

    cost_per_use: PositiveFloat | None = None
    """The most that a km, or another unit of use, should cost."""
    availability: Share | None = None
    """The least share of their days for which vehicles should be on the road."""
    usage_between_calls: PositiveFloat | None = None
    """The least use between two roadside calls."""
    cost_per_call: PositiveFloat | None = None
    """The most that a roadside call should cost."""
    days_to_repair: PositiveFloat | None = None
    """The most days that a repair should take on average."""
    repeat_share: Share | None = None
    """The largest share of repairs that should repeat one of the last 30 days."""
    services_on_time: Share | None = None
    """The least share of routine services that should be on time."""
