"""Whom to mail at the end of a run."""

import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, timedelta
from functools import partial

from flows.operating.dealer_mail import DealerMail
from flows.operating.hold import Hold, export_changes, read_hold
from flows.operating.journal import Journal
from flows.settings.file import Settings, load_settings
from flows.settings.running import Trigger
from reports.mail.alerts import Alert, Alerts
from reports.mail.export_changes import change_alerts, held_alert, released_alert
from reports.mail.outbox import Outbox, Round
from reports.mail.smtp import NotSent, send
from transforms.base.errors import UsageError
from transforms.base.files import newest
from transforms.base.months import add_months
from transforms.intake.losses import is_for_operations
from transforms.warehouse.coverage import awaited_exports, missing_exports
from transforms.warehouse.database import Connection
from transforms.warehouse.runs import current_as_of
from transforms.workspace import Workspace

# A report on a month that is not over is mailed only if the last mail is at least this old, so that
# weekly exports still give management about one report a month.
_MONTHLY = timedelta(days=20)


class Delivery:
    def __init__(self, workspace: Workspace, settings: Settings) -> None:
        self._workspace, self._settings = workspace, settings
        self._outbox = Outbox(workspace.outbox)
        self._words = Alerts(settings.report.language)
        self._now = settings.schedule.now()

    def deliver(
        self, connection: Connection, trigger: Trigger, unopened: Iterable[str]
    ) -> list[str]:
        """Send the current report unless management has it, and alerts. Returns what went wrong."""
        hold = read_hold(connection, self._settings.schedule)
        may_wait = trigger == "inbox" and not self._is_overdue(hold)
        if as_of := current_as_of(connection):
            report = newest(self._workspace.report_message(as_of))
            self._outbox.drop_outdated(as_of, report)
            if self._is_news(as_of):
                if hold and not hold.has_run_out:
                    print(f"The mail is held until {hold.until:%Y-%m-%d %H:%M}.", file=sys.stderr)
                elif may_wait and (why := self._reason_to_wait(connection, as_of)):
                    print(f"The mail waits: {why}.", file=sys.stderr)
                else:
                    self._outbox.queue_report(as_of, report)
        is_early = trigger == "inbox" and hold and hold.is_patient
        alerts = [] if is_early else self._change_alerts(connection, hold)
        alerts += [self._words.unopened_file(name, self._now.date()) for name in unopened]
        return self.send_owed(as_of, alerts + self._input_alerts(connection, trigger))

    def send_if_released(self, connection: Connection) -> list[str]:
        """Send what is owed, and with it a report whose hold has run out."""
        as_of, hold = current_as_of(connection), read_hold(connection, self._settings.schedule)
        if not (as_of and self._is_overdue(hold) and self._is_news(as_of)):
            return self.send_owed(as_of)
        self._outbox.queue_report(as_of, newest(self._workspace.report_message(as_of)))
        return self.send_owed(as_of, self._change_alerts(connection, hold))

    def _is_overdue(self, hold: Hold | None) -> bool:
        """Whether a hold has run out, and management has had no report since."""
        sent = self._outbox.sent_at()
        return bool(hold and hold.has_run_out and not (sent and sent > hold.until))

    def send_owed(self, as_of: date | None, alerts: Sequence[Alert] = ()) -> list[str]:
        """Send what waits, and the report on that date to any reader who is new since it went."""
        mail, words, today = self._settings.email, self._words, self._now.date()
        folder = self._workspace.published
        if as_of:
            report = newest(self._workspace.report_message(as_of))
            if self._outbox.is_owed_to(as_of, report, mail.to) and not self._is_rejected(as_of):
                self._outbox.queue_report(as_of, report)
            folder = report.parent
        if mail.risk:
            print(f"Warning: {mail.risk}", file=sys.stderr)
        reports = self._outbox.send_waiting(mail, "report", partial(words.lighten, folder=folder))
        for name in reports.sent:
            print(f"Mailed {name.replace('-', ' ', 1)}.")
        own = [words.refused_recipient(refusal, today) for refusal in reports.refusals]
        own += [words.rejected_report(*item, today) for item in reports.rejections.items()]
        own += [words.lightened_report(*item, today) for item in reports.lightened.items()]
        lists, about_lists = self._send_to_dealers(as_of) if as_of else (Round(), [])
        rounds = reports, lists, self._alert([*own, *about_lists, *alerts])
        return list(dict.fromkeys(problem for sending in rounds for problem in _problems(sending)))

    def _send_to_dealers(self, as_of: date) -> tuple[Round, list[Alert]]:
        words, today = self._words, self._now.date()
        post = DealerMail(self._workspace, self._settings, self._outbox, as_of)
        outcome = post.send()
        if outcome.sent:
            print(f"Mailed their lists to {', '.join(map(post.dealer, outcome.sent))}.")
        for dealer in post.unknown:
            print(f"Warning: email.dealers names {dealer}, which has no vehicle.", file=sys.stderr)
        replies = outcome.rejections | outcome.lightened
        causes = {post.dealer(name): reply for name, reply in replies.items()}
        causes |= dict.fromkeys(post.unknown, words.say("No vehicle has a dealer of that name."))
        alerts = [words.undelivered_lists(*cause, today) for cause in causes.items()]
        return outcome, alerts + [
            words.refused_recipient(refusal, today) for refusal in outcome.refusals
        ]

    def _is_news(self, as_of: date) -> bool:
        report = newest(self._workspace.report_message(as_of))
        return self._outbox.is_news(as_of, report) and not self._is_rejected(as_of)

    def _is_rejected(self, as_of: date) -> bool:
        report = newest(self._workspace.report_message(as_of))
        return bool(self._outbox.rejection(as_of, report, self._settings.email))

    def report_failure(self, error: str) -> None:
        alert = self._words.failed_run(error, self._now.date())
        try:
            self._alert([alert])
        except OSError:  # on a full disk nothing can be queued
            mail, message = self._settings.email, self._words.message([alert], self._workspace.root)
            with suppress(NotSent):
                send(message, mail.operations, mail)

    def _reason_to_wait(self, connection: Connection, as_of: date) -> str | None:
        schedule, month = self._settings.schedule, add_months(as_of, 0)
        sent = self._outbox.sent_at(month)
        if sent and self._now - sent < timedelta(hours=schedule.revision_hours):
            return f"this month was mailed less than {schedule.revision_hours:g} hours ago"
        if schedule.mail == "at_once":
            return None
        ended = min(month, add_months(self._now.date(), -1))
        if awaited := awaited_exports(connection, ended):
            return f"the {awaited[0][0]} export for {ended:%Y-%m} has not come"
        latest = self._outbox.sent_at()
        if ended < month and latest and self._now - latest < _MONTHLY:
            return f"{month:%Y-%m} is not over"
        return None

    def _change_alerts(self, connection: Connection, hold: Hold | None) -> list[Alert]:
        """Each change once, and a reminder in each month that goes out with one still in doubt."""
        words, root = self._words, self._workspace.root
        changes = {f"change {row['change_id']}": row for row in export_changes(connection)}
        new = [changes[key] for key in self._outbox.not_yet_alerted(list(changes))]
        alerts = change_alerts(words, [row for row in new if not row["accepted"]], root)
        if hold and hold.has_run_out:
            return [released_alert(words, hold.changes, current_as_of(connection), root), *alerts]
        return [held_alert(words, hold.until, root), *alerts] if hold else alerts

    def _input_alerts(self, connection: Connection, trigger: Trigger) -> list[Alert]:
        refused = connection.sql("FROM mart.intake WHERE status = 'refused'").pl().to_dicts()
        alerts = [self._words.refused_file(row) for row in refused]
        notices = connection.sql("FROM mart.notices WHERE topic = 'input'").pl().to_dicts()
        alerts += [self._words.input_warning(row) for row in notices if is_for_operations(row)]
        faults = connection.sql("FROM mart.notices WHERE topic = 'fault'").pl().to_dicts()
        alerts += [self._words.fault(row, self._now.date()) for row in faults]
        if trigger != "inbox":  # while files are arriving, the rest may be on their way
            due = add_months(self._now.date(), -1)
            missing = dict.fromkeys(missing_exports(connection) + awaited_exports(connection, due))
            alerts += [self._words.missing_export(*export) for export in missing]
        return alerts

    def _alert(self, alerts: Sequence[Alert]) -> Round:
        keys = self._outbox.not_yet_alerted([alert.key for alert in alerts])
        if keys and self._settings.email.operations:
            new = [alert for alert in alerts if alert.key in keys]
            self._outbox.queue_alert(keys, self._words.message(new, self._workspace.root))
        return self._outbox.send_waiting(self._settings.email, "alert")


def tell_of_failure(workspace: Workspace, error: Exception) -> None:
    try:
        settings = load_settings(workspace)
    except UsageError:
        settings = Journal(workspace).mail_settings
    if settings.email.host:
        Delivery(workspace, settings).report_failure(str(error) or repr(error))


def record_failure_to_start(workspace: Workspace, error: Exception, *, email: bool = True) -> None:
    """Let `status` and operations know of a run that never got as far as saying so itself."""
    with suppress(type(error), OSError), Journal(workspace).recording("manual"):
        raise error
    if email:
        tell_of_failure(workspace, error)


def _problems(outcome: Round) -> list[str]:
    problems = [f"The mail server refused {refusal}." for refusal in outcome.refusals]
    problems += [f"Mail was refused for good. {reply}" for reply in outcome.rejections.values()]
    if outcome.error:
        problems.append(f"Mail was not sent, and the next run will retry. {outcome.error}")
    return problems
