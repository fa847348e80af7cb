"""A cron expression has one meaning, or is refused."""

import asyncio
from datetime import UTC, datetime
from itertools import islice, product

import pytest
from cronsim import CronSim
from pydantic import ValidationError

from flows.settings.prefect_environment import prepare_prefect
from flows.settings.running import ScheduleSettings


@pytest.mark.parametrize(
    ("cron", "cause"),
    [
        ("0 0 6 1 * *", "five fields"),
        ("0 6 LW * *", "Prefect does not understand"),
        ("0 6 * * 5L", "Prefect does not understand"),
        ("0 6 1-7 * */7", "read it differently"),
        ("0 6 31 2 *", "the first of each month"),
        ("0 25 * * *", "hour"),
    ],
)
def test_an_expression_with_two_meanings_or_none_is_refused(cron, cause):
    with pytest.raises(ValidationError, match=cause):
        ScheduleSettings(cron=cron)


def test_whatever_is_accepted_fires_in_prefect_when_status_expects_it():
    prepare_prefect()
    from prefect.server.schemas.schedules import CronSchedule

    start, accepted = datetime(2026, 3, 4, 5, 6, 7, tzinfo=UTC), set()
    days, weekdays = (
        ("*", "1", "L", "1,31", "1-7", "*/2", "1-31"),
        ("*", "0", "7", "MON#2", "1-5", "*/3"),
    )
    for cron in (f"30 6,18 {day} * {weekday}" for day, weekday in product(days, weekdays)):
        try:
            ScheduleSettings(cron=cron)
        except ValidationError:
            continue
        accepted.add(cron)
        fired = asyncio.run(CronSchedule(cron=cron, timezone="UTC").get_dates(20, start))
        assert fired == list(islice(CronSim(cron, start), 20)), cron
    assert {"30 6,18 L * *", "30 6,18 * * MON#2", "30 6,18 */2 * *", "30 6,18 1 * 1-5"} <= accepted
