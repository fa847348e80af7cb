"""What the workshop can take, and how stock is bought."""

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat

from transforms.section import Section


class WorkshopSettings(Section):
    """The call-in list."""

    monthly_capacity: NonNegativeInt | None = None
    """Planned visits that the workshop can take in a month. Unset: as many as arrive today."""
    share_visit_days: NonNegativeInt = 30
    """A part due this many days after the coming month joins a visit that is made anyway."""


class StockSettings(Section):
    """The purchase plan."""

    service_level: float = Field(default=0.95, ge=0.5, lt=1)
    """The chance of getting through a month without running out of a part."""
    shortage_cost: PositiveFloat | None = None
    """What it costs to lack a part when it is needed. If set, it decides the service level."""
    holding_rate: PositiveFloat = 0.3
    """The yearly cost of holding a part, as a share of its price."""
    order_cost: NonNegativeFloat = 500
    """The cost of placing one order; the goal programme sizes its lots by it."""
    lead_time_days: NonNegativeFloat = 30
    """From order to delivery, for a part that no stock file gives a lead time for."""
    budget: PositiveFloat | None = None
    """What may be spent on the critical parts in 12 months."""
