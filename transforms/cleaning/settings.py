"""What measures use, and what is cleaned away."""

from typing import Literal

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, PositiveInt

from transforms.base.section import Section

Unit = Literal["km", "mi", "hours", "litres", "days"]

_METERS = {"km": "odometer", "mi": "odometer", "hours": "engine_hours", "litres": "fuel_litres"}
_MOST_PER_DAY = {"km": 2500.0, "mi": 1550.0, "hours": 24.0, "litres": 1200.0, "days": 1.0}


class UsageSettings(Section):
    """What wears the parts."""

    unit: Unit = "km"
    """km and mi read the odometer, hours engine_hours, litres fuel_litres; days needs no meter."""
    max_per_day: PositiveFloat | None = None
    """More use than this in a day is an entry error. Unset: 2500 km, 1550 mi, 24 h, 1200 litres."""

    @property
    def meter(self) -> str | None:
        """The input column that holds the cumulative reading."""
        return _METERS.get(self.unit)

    @property
    def distance_unit(self) -> Literal["km", "mi"]:
        """The unit of the odometer readings, also where lives are counted in another."""
        return "mi" if self.unit == "mi" else "km"

    @property
    def daily_limit(self) -> float:
        return self.max_per_day or _MOST_PER_DAY[self.unit]


class CleaningSettings(Section):
    """Which lines count as a part's replacement, and what the part costs."""

    min_unit_price: NonNegativeFloat = 200
    """A part leaves the analysis when none of its lines reaches this price."""
    companion_share: float = Field(default=0.9, gt=0.5)
    """So does one that has a dearer part beside it in this share of its repairs; above 1, none."""
    not_companions: tuple[str, ...] = ()
    """Part codes that stay although they do. So do those under ranking.pin."""
    comeback_days: NonNegativeInt = 7
    """The same part again within this many days is the same repair, not a new life."""
    recent_price_days: PositiveInt = 90
    """A part's price is the median over this many days before its latest priced line."""
    prices: dict[str, PositiveFloat] = {}
    """Unit prices by part code, used instead of the work orders' prices."""
