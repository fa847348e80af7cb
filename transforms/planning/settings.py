"""What the workshop can take."""

from pydantic import NonNegativeInt

from transforms.decisions.settings import StockSettings as StockSettings
from transforms.section import Section


class WorkshopSettings(Section):
    """The call-in list."""

    monthly_capacity: NonNegativeInt | None = None
    """Planned visits that the workshop can take in a month. Unset: as many as arrive today."""
    share_visit_days: NonNegativeInt = 30
    """A part due this many days after the coming month joins a visit that is made anyway."""
