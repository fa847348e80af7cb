"""The state of a workspace, read without getting in a run's way."""

import time
from dataclasses import asdict, dataclass, field
from datetime import timedelta
from typing import Any

from flows.operating.dealer_mail import DealerMail
from flows.operating.hold import Hold, export_changes, read_hold
from flows.operating.journal import Journal
from flows.operating.server_login import OPEN_SERVER, is_open
from flows.operating.snapshot import has_snapshot, read_snapshot
from flows.settings.file import Settings
from reports.mail.outbox import Outbox
from transforms.base.files import newest, open_file_warning, waiting_files
from transforms.base.lock import lock_holder
from transforms.base.months import add_months
from transforms.intake.archive import NOT_AN_EXPORT, Archive
from transforms.warehouse.coverage import awaited_exports, missing_exports
from transforms.warehouse.runs import current_as_of
from transforms.workspace import Workspace

# `serve` takes up a new file or a due run within minutes. One that waits longer is a problem.
PATIENCE = timedelta(hours=1)
SHOWN = 12
_OF_A_CHANGE = ("change_id", "kind", "file", "subject", "holds_report", "message", "remedy")


@dataclass
class Status:
    last_run: dict[str, Any] | None
    running: str | None
    """Who holds the lock."""
    files_waiting: list[str]
    files_ignored: list[str]
    mail_unsent: list[str]
    as_of: str | None = None
    report_mailed: bool | None = None
    """None without a report or a mail server."""
    files_refused: list[dict[str, str]] = field(default_factory=list)
    months_missing: list[dict[str, str]] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    report_refused: str | None = None
    """The mail server's reply, if it has refused the report for good."""
    warnings: list[str] = field(default_factory=list)
    """What should be mended, but stops nothing."""
    mail_held_until: str | None = None
    """Set while a change in the exports holds management's mail."""
    export_changes: list[dict[str, Any]] = field(default_factory=list)
    """Those that are not accepted, each with its `message` and `remedy`."""

    def as_dict(self) -> dict[str, Any]:
        return {"ok": not self.problems, **asdict(self)}

    def as_text(self) -> str:
        run = self.last_run
        mailed = {True: ", mailed", False: ", not mailed yet", None: ""}[self.report_mailed]
        mailed = ", held" if self.mail_held_until else mailed
        changes = [f"{row['message']} ({row['change_id']})" for row in self.export_changes]
        topics = {
            "Last run": [f"{run['status']}, started {run['started_at']}"] if run else [],
            "Report": [f"as of {self.as_of}{mailed}"] if self.as_of else [],
            "Files waiting": self.files_waiting,
            "Files refused": [
                f"{refusal['file']}: {refusal['reason']}" for refusal in self.files_refused
            ],
            "Files ignored": [f"{name}: {NOT_AN_EXPORT}" for name in self.files_ignored],
            "Months missing": [
                f"{missing['month']} ({missing['source']})" for missing in self.months_missing
            ],
            "Mail unsent": self.mail_unsent,
            "Needs attention": self.problems,
        }
        optional = {"Export changes": changes, "Warnings": self.warnings}
        topics |= {topic: texts for topic, texts in optional.items() if texts}
        return "\n".join(
            f"{topic + ':' if at == 0 else '':<17}{text}"
            for topic, texts in topics.items()
            for at, text in enumerate(_first_few(texts))
        )


def _first_few(texts: list[str]) -> list[str]:
    if len(texts) > SHOWN:
        return [*texts[:SHOWN], f"and {len(texts) - SHOWN} more; --json lists all"]
    return texts or ["none"]


def read_status(workspace: Workspace, settings: Settings) -> Status:
    holder, journal, outbox = lock_holder(workspace), Journal(workspace), Outbox(workspace.outbox)
    run, new = journal.last_run, Archive(workspace).new_files()
    if run and run["status"] == "running" and not holder:
        run = run | {"status": "interrupted", "error": "it was stopped before it finished"}
    status = Status(
        last_run=run,
        running=holder,
        files_waiting=[file.name for file in new if file.is_export],
        files_ignored=[file.name for file in new if not file.is_export],
        mail_unsent=outbox.waiting,
    )
    status.warnings = [
        *([OPEN_SERVER] if is_open(workspace, settings.schedule) else []),
        *([settings.email.risk] if settings.email.risk else []),
        *map(open_file_warning, waiting_files(workspace.published)),
    ]
    if has_snapshot(workspace):
        _add_published(status, workspace, settings, outbox, journal)
    if run and run["error"]:
        status.problems.append(f"The last run failed: {run['error']}")
    for count, what in (
        (len(status.files_refused), "Files refused"),
        (len(status.months_missing), "Exports missing"),
        (0 if holder else len(status.mail_unsent), "Messages unsent"),
    ):
        if count:
            status.problems.append(f"{what}: {count}.")
    if journal.on_schedule_at and not holder:
        due, long_ago = settings.schedule.last_due(), time.time() - PATIENCE.total_seconds()
        if journal.on_schedule_at < due and due.timestamp() < long_ago:
            status.problems.append(f"The run due at {due:%Y-%m-%d %H:%M} has not happened.")
        if any(file.is_export and file.changed_ns / 1e9 < long_ago for file in new):
            status.problems.append("Files have waited for over an hour. Is `serve` running?")
    return status


def _add_published(
    status: Status, workspace: Workspace, settings: Settings, outbox: Outbox, journal: Journal
) -> None:
    with read_snapshot(workspace) as connection:
        refused = connection.sql("SELECT file, reason FROM mart.intake WHERE status = 'refused'")
        status.files_refused = [{"file": file, "reason": why} for file, why in refused.fetchall()]
        missing = missing_exports(connection)
        # Only a schedule says by when an export is due.
        if ran := journal.scheduled_run_at:
            due = add_months(ran.astimezone(settings.schedule.now().tzinfo).date(), -1)
            missing += awaited_exports(connection, due)
        as_of, hold = current_as_of(connection), read_hold(connection, settings.schedule)
        status.export_changes = [
            {name: row[name] for name in _OF_A_CHANGE}
            for row in export_changes(connection)
            if not row["accepted"] and row["effect"] != "joined"
        ]
    status.months_missing = [
        {"month": f"{month:%Y-%m}", "source": source} for source, month in dict.fromkeys(missing)
    ]
    if as_of:
        status.as_of = str(as_of)
        if settings.email.host:
            report, mail = newest(workspace.report_message(as_of)), settings.email
            owed = outbox.is_news(as_of, report) or outbox.is_owed_to(as_of, report, mail.to)
            status.report_mailed = not owed
            if owed and (reply := outbox.rejection(as_of, report, mail)):
                status.report_refused = reply
                status.problems.append(f"The report was refused for good: {reply}")
            for dealer, reply in DealerMail(workspace, settings, outbox, as_of).refused().items():
                status.problems.append(f"The lists of {dealer} were refused for good: {reply}")
    if hold:
        _add_hold(status, hold, workspace)


def _add_hold(status: Status, hold: Hold, workspace: Workspace) -> None:
    state = "The report leaves out what is in doubt"
    if status.report_mailed is False and not hold.has_run_out:
        status.mail_held_until = hold.until.isoformat(timespec="minutes")
        state = f"Management's mail is held until {hold.until:%Y-%m-%d %H:%M}"
    subjects = ", ".join(dict.fromkeys(row["subject"] for row in hold.changes))
    cause = f"an export has changed: {subjects}. Mend the file or the settings, or"
    if all(row.get("first_day") for row in hold.changes):
        cause = f"orders are missing: {subjects}. Send them or, if there were none,"
    status.problems.append(f"{state}, since {cause} run `fleetcare accept {workspace.root}`.")
