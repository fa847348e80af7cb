"""Date columns that Excel converted in the wrong order, as far as it could.

Opening 05/03/2025 in the other order gives a date cell with day and month swapped. 13/03/2025 is no
date in that order, and stays text. So the text dates are right, and all are past the 12th.
"""

from collections.abc import Sequence
from datetime import date

# If so many different date cells all fall on the 12th or earlier, they are there because Excel
# could read their days as months. Chance would do that less than once in a thousand times.
_CONVINCING = 8
_CLEARLY = 0.25


def were_swapped(cells: Sequence[date], texts: Sequence[date]) -> bool | None:
    """Whether the dates in date cells have day and month swapped; None if it cannot be told."""
    if not texts or any(day.day <= 12 for day in texts) or any(day.day > 12 for day in cells):
        return False
    if all(day.day == day.month for day in cells):
        return False
    months = {(day.year, day.month) for day in texts}
    as_read = sum((day.year, day.month) in months for day in cells) / len(cells)
    swapped = sum((day.year, day.day) in months for day in cells) / len(cells)
    if abs(swapped - as_read) >= _CLEARLY:
        return swapped > as_read
    return True if len(cells) >= _CONVINCING and len(texts) >= _CONVINCING else None


def swap(day: date) -> date:
    return date(day.year, day.day, day.month)
