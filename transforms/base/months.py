"""Days and calendar months."""

from collections.abc import Iterable
from datetime import date, timedelta
from itertools import pairwise

from analytics.numerics.year import DAYS_PER_YEAR as DAYS_PER_YEAR


def day_number(day: date) -> int:
    """Days from 1970, which is how Polars counts them."""
    return (day - date(1970, 1, 1)).days


def day_of(number: int) -> date:
    """The date of a `day_number`."""
    return date(1970, 1, 1) + timedelta(number)


def add_months(day: date, months: int) -> date:
    """The first day of the month that many after `day`'s."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, 1)


def plan_months(as_of: date, count: int) -> tuple[list[date], list[int]]:
    """Each month's first day and its days. The first also takes the rest of a month nearly over."""
    starts = [add_months(as_of + timedelta(days=16), ahead) for ahead in range(count + 1)]
    edges = [as_of + timedelta(days=1), *starts[1:]]
    return starts[:-1], [(end - start).days for start, end in pairwise(edges)]


def month_list(months: Iterable[date]) -> str:
    """Such as "2024-01, 2024-05 – 2024-09", which reads the same in every language."""
    runs: list[list[date]] = []
    for month in sorted(set(months)):
        if not runs or add_months(runs[-1][-1], 1) != month:
            runs.append([])
        runs[-1].append(month)
    spans = [" – ".join(dict.fromkeys(f"{m:%Y-%m}" for m in (run[0], run[-1]))) for run in runs]
    return ", ".join(spans if len(spans) <= 12 else ["…", *spans[-12:]])


def months_between(first: date, last: date) -> int:
    return 12 * (last.year - first.year) + last.month - first.month


def first_whole_month(start: date) -> date:
    """Of records that begin on `start`. A month's first five days may be a weekend and holidays."""
    return add_months(start, start.day > 5)
