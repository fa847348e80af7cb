"""How prices move, and what the fleet's measures should be."""

from datetime import date
from typing import Annotated

from pydantic import Field, PositiveFloat, field_validator

from transforms.base.section import Section

Share = Annotated[float, Field(ge=0, le=1)]


class MoneySettings(Section):
    """How prices move. Whatever is unset is measured from the prices in the exports."""

    index: dict[Annotated[str, Field(pattern=r"^\d{4}-(0[1-9]|1[0-2])$")], PositiveFloat] = {}
    """A price index for two months or more: { 2024-01 = 100, 2025-01 = 138 }."""
    inflation: float | None = Field(default=None, gt=-0.5, lt=10)
    """The rise in prices over the coming year, such as 0.3. Unset: the last year's."""
    costs_set_on: date | None = None
    """When the costs and prices in these settings were set. They rise with the index from then.
    Unset: they are today's."""

    @field_validator("index")
    @classmethod
    def _has_two_months(cls, index: dict[str, float]) -> dict[str, float]:
        if len(index) == 1:
            raise ValueError("give two months or more")
        return index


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
