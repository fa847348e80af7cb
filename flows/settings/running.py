"""When runs start, and where their analyses run."""

from datetime import datetime
from typing import Literal
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from cronsim import CronSim
from pydantic import NonNegativeFloat, NonNegativeInt, PositiveFloat, PositiveInt, field_validator

from flows.settings.cron import check_cron
from transforms.base.section import Section

Trigger = Literal["manual", "schedule", "inbox"]


class ScheduleSettings(Section):
    """When `fleetcare serve` runs."""

    cron: str = "0 6 1 * *"
    """The monthly run. It mails what has come, and tells operations what has not."""
    timezone: str = "Europe/Istanbul"
    """Of the cron times."""
    quiet_seconds: PositiveFloat = 10
    """New files start a run once the inbox has not changed for this long."""
    mail: Literal["when_complete", "at_once"] = "when_complete"
    """Whether a run started by new files waits with its mail until the month's exports are in."""
    revision_hours: NonNegativeFloat = 24
    """New files revise a mailed month no more often than this."""
    hold_days: NonNegativeFloat = 5
    """How long a change in the exports may hold management's mail. Five days outlast a long
    weekend. The mail then goes without what is in doubt, and says why."""
    server_login: bool | None = None
    """Whether its Prefect server asks for a login. Unset: yes, unless version 0.1 has served it."""

    @field_validator("cron")
    @classmethod
    def _is_cron(cls, cron: str) -> str:
        check_cron(cron)
        return cron

    @field_validator("timezone")
    @classmethod
    def _is_zone(cls, timezone: str) -> str:
        try:
            ZoneInfo(timezone)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError(f"{timezone} is not a time zone such as Europe/Istanbul") from None
        return timezone

    def now(self) -> datetime:
        return datetime.now(ZoneInfo(self.timezone))

    def last_due(self) -> datetime:
        return next(CronSim(self.cron, self.now(), reverse=True))


class DaskSettings(Section):
    """Where the parts are analysed. With neither workers nor a scheduler, Dask is not used."""

    workers: NonNegativeInt = 0
    """Start this many worker processes on this machine for each run."""
    scheduler: str | None = None
    """Or use a running scheduler, such as "tcp://10.0.0.5:8786"."""
    processes: PositiveInt | None = None
    """The processes that share the work without Dask. Unset: one for each core, up to four."""

    @property
    def is_used(self) -> bool:
        return bool(self.workers or self.scheduler)
