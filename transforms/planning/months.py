"""The calendar months that a plan covers."""

from datetime import date, timedelta
from itertools import pairwise


def add_months(day: date, months: int) -> date:
    """The first day of the month that many after `day`'s."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, 1)


def plan_months(as_of: date, count: int) -> tuple[list[date], list[int]]:
    """Each month's first day and its days. The first also takes the rest of a month nearly over."""
    starts = [add_months(as_of + timedelta(days=16), ahead) for ahead in range(count + 1)]
    edges = [as_of + timedelta(days=1), *starts[1:]]
    return starts[:-1], [(end - start).days for start, end in pairwise(edges)]
