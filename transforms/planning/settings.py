"""What the workshop can take."""

from typing import Annotated, Literal, get_args

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, PositiveInt

from transforms.base.section import Section
from transforms.policies.settings import StockSettings as StockSettings

Weekday = Literal["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
WEEKDAYS = get_args(Weekday)


class WorkshopSettings(Section):
    """Visits, and the two lists of planned work."""

    visit_cost: NonNegativeFloat | None = None
    """A visit made only for planned work, the vehicle's lost time included. Unset:
    policy.day_off_road_cost, or else the median price of the critical parts."""
    fitting_cost: NonNegativeFloat = 0
    """Fitting one part, planned or not."""
    service_period: PositiveFloat | None = None
    """The use between routine services. Unset: measured from the work orders."""

    monthly_capacity: NonNegativeInt | None = None
    """Call-ins that the workshop can take in a month. Unset: as many as arrive today."""
    share_visit_days: NonNegativeInt = 30
    """A part due this many days after the coming month is listed for a visit made anyway."""
    phase_in_months: PositiveInt = 3
    """The parts that are due already are spread over at least this many months."""
    working_days: tuple[Weekday, ...] = Field(default=WEEKDAYS[:5], min_length=1)
    """The days of the week on which vehicles can be called in."""
    closed: tuple[Annotated[str, Field(pattern=r"^(\d{4}-)?[01]\d-[0-3]\d$")], ...] = ("01-01",)
    """Holidays: "04-23" for every year, or "2026-03-20"."""
