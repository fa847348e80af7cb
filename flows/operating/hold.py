"""Whether a change in the exports holds management's mail, and until when."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from flows.settings.running import ScheduleSettings
from transforms.warehouse.database import Connection, result_names
from transforms.warehouse.results import Row

# A change holds the mail once. If it is still there next month, operations have had their time.
_LATEST_FIRST_SIGHT = """
SELECT max(first_sight) FROM (
    SELECT min(started_at) AS first_sight
    FROM mart.export_changes_history JOIN mart.runs USING (run_id)
    WHERE status = 'good' AND holds_report
        AND change_id IN (SELECT change_id FROM mart.export_changes WHERE holds_report)
    GROUP BY change_id
)
"""
# Dealers send their files one by one, so the first to come does not make all the others late.
_FILES_ARRIVE_WITHIN = timedelta(days=1)


@dataclass(frozen=True)
class Hold:
    changes: Sequence[Row]
    until: datetime
    has_run_out: bool
    is_patient: bool = False
    """Whether it only waits for dealers' own files, and has not done so for long."""


def export_changes(connection: Connection) -> list[Row]:
    """The rows of mart.export_changes, which a snapshot of an earlier format lacks."""
    if "export_changes" not in result_names(connection):
        return []
    return list(connection.sql("FROM mart.export_changes").pl().to_dicts())


def read_hold(connection: Connection, schedule: ScheduleSettings) -> Hold | None:
    if not (changes := [row for row in export_changes(connection) if row["holds_report"]]):
        return None
    (since,), now = connection.sql(_LATEST_FIRST_SIGHT).fetchall()[0], schedule.now()
    until = (since.replace(tzinfo=UTC) + timedelta(schedule.hold_days)).astimezone(now.tzinfo)
    is_early = now < min(since.replace(tzinfo=UTC) + _FILES_ARRIVE_WITHIN, until)
    only_waits = all(row["effect"] == "awaited" for row in changes)
    return Hold(changes, until, has_run_out=now >= until, is_patient=is_early and only_waits)
