"""How prices move."""

from datetime import date
from typing import Annotated

from pydantic import Field, PositiveFloat, field_validator

from transforms.base.section import Section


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
