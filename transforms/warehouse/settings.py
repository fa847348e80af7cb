"""How much of past runs the warehouse keeps."""

from pydantic import PositiveInt

from transforms.base.section import Section


class WarehouseSettings(Section):
    """How much of past runs the warehouse keeps."""

    history_months: PositiveInt | None = None
    """Keep the detailed results of the reports of this many months, the current one included.
    Older runs keep their headline figures, models and advice. Unset: everything is kept."""
