"""Refusing a cron expression that Prefect would read otherwise than `status` does."""

import asyncio
import re
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from itertools import islice

from cronsim import CronSim, CronSimError

from flows.settings.prefect_environment import prepare_prefect

_EXAMPLE = 'the first of each month at six is "0 6 1 * *"'
# Every cron agrees on numbers and stars, with the days given by month or by week but not both.
_FIELD = r"(\*|\d+(,\d+)*)"
_PLAIN = re.compile(rf"{_FIELD} {_FIELD} ({_FIELD} {_FIELD} \*|\* {_FIELD} {_FIELD})")
_START = datetime(2024, 1, 1, 0, 0, 30, tzinfo=UTC)
_TIMES = 60


def check_cron(cron: str) -> None:
    """Raise ValueError, with the cause, unless it has one meaning."""
    fields = cron.split()
    if len(fields) != 5:
        raise ValueError(f"it must have five fields, from minute to day of the week; {_EXAMPLE}")
    try:
        ours = _times(cron)
    except CronSimError as error:
        raise ValueError(f"{error}; {_EXAMPLE}") from None
    if not ours:
        raise ValueError(f"that day never comes; {_EXAMPLE}")
    if _PLAIN.fullmatch(" ".join(fields)):
        return
    # The times of a day and the days are compared apart, so that a few of each cover them all.
    minute, hour, *days = fields
    for part in (f"{minute} 0 * * *", f"0 {hour} * * *", f"0 0 {' '.join(days)}"):
        try:
            theirs = _prefects_times(part)
        except ValueError:
            raise ValueError(f"Prefect does not understand it; {_EXAMPLE}") from None
        for own, other in zip(_times(part), theirs, strict=False):
            if own != other:
                raise ValueError(
                    "Prefect and cron read it differently. Give the days of the month or those of "
                    f"the week, and not both; {_EXAMPLE}"
                )


def _times(cron: str) -> list[datetime]:
    return list(islice(CronSim(cron, _START), _TIMES))


def _prefects_times(cron: str) -> list[datetime]:
    prepare_prefect()
    from prefect.server.schemas.schedules import CronSchedule  # takes seconds

    dates = CronSchedule(cron=cron, timezone="UTC").get_dates(_TIMES, _START)
    # In a thread of its own, since the caller may be in an event loop already.
    with ThreadPoolExecutor(1) as thread:
        return list(thread.submit(asyncio.run, dates).result())
