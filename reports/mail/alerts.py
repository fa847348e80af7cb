"""What operations are told, each thing once."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from email.message import EmailMessage
from pathlib import Path

from reports.mail.message import attached_note, drop_attachments, plain_message, too_large_note
from reports.mail.smtp import Refusal
from reports.page.language import Language
from transforms.intake.anomalies import source_name
from transforms.warehouse.tables.rows import IntakeRow, NoticesRow


@dataclass(frozen=True)
class Alert:
    key: str
    """The same whenever the same trouble is met again."""
    headline: str
    text: str


class Alerts(Language):
    def failed_run(self, error: str, day: date) -> Alert:
        text = self.say(
            "The run failed, and the last published report stands. Mend the cause and run "
            "again: {cause}",
            cause=error,
        )
        return Alert(f"failed {day} {error}", self.say("the run failed"), text)

    def refused_file(self, intake: IntakeRow) -> Alert:
        text = self.say(
            "{file} was refused, and the report leaves it out. {cause}",
            file=intake["file"],
            cause=self.stored(intake, "reason"),
        )
        key = f"refused {intake['file']} {intake['sha256']}"
        return Alert(key, self.say("a file was refused"), text)

    def input_warning(self, notice: NoticesRow) -> Alert:
        return Alert(
            f"input {notice['message']}", self.say("an export needs a look"), self.stored(notice)
        )

    def fault(self, notice: NoticesRow, day: date) -> Alert:
        key = f"fault {day:%Y-%m} {notice['message']}"
        return Alert(key, self.say("the report lacks something"), self.stored(notice))

    def unopened_file(self, name: str, day: date) -> Alert:
        text = self.say(
            "{file} cannot be opened, and the report leaves it out. Check its permissions.",
            file=name,
        )
        return Alert(f"unopened {name} {day:%Y-%m}", self.say("a file was refused"), text)

    def missing_export(self, source: str, month: date) -> Alert:
        text = self.say(
            "No {source} orders have come for {month}. Please put the export in the inbox.",
            source=self.say(source_name(source).template),
            month=self.month(month),
        )
        return Alert(f"missing {source} {month}", self.say("data did not come"), text)

    def refused_recipient(self, refusal: Refusal, day: date) -> Alert:
        text = self.say("The mail server refused the report for {who}.", who=str(refusal))
        key = f"recipient {refusal.recipient} {day:%Y-%m}"
        return Alert(key, self.say("a recipient was refused"), text)

    def rejected_report(self, name: str, reply: str, day: date) -> Alert:
        text = self.say(
            "Management has not got the report, and it will not be tried again by itself: {reply} "
            "Mend the cause, then run with --force, or forward report.eml.",
            reply=reply,
        )
        return Alert(f"rejected {name} {day}", self.say("the report was refused"), text)

    def lightened_report(self, name: str, reply: str, day: date) -> Alert:
        text = self.say(
            "The report was too large, and went without its attachments: {reply} "
            "Set email.max_megabytes to what the server takes.",
            reply=reply,
        )
        return Alert(f"lightened {name} {day}", self.say("the report was too large"), text)

    def undelivered_lists(self, dealer: str, cause: str, day: date) -> Alert:
        text = self.say(
            "{dealer} has not got its lists. {cause} Mend that, or forward its files.",
            dealer=dealer,
            cause=cause,
        )
        return Alert(
            f"dealer {dealer} {day:%Y-%m} {cause}", self.say("a dealer has no lists"), text
        )

    def lighten(self, message: EmailMessage, folder: Path) -> None:
        """Take a report's attachments off, and say where they are."""
        if files := [str(attachment.get_filename()) for attachment in message.iter_attachments()]:
            drop_attachments(message, attached_note(self), too_large_note(self, files, folder))

    def message(self, alerts: Sequence[Alert], workspace: Path) -> EmailMessage:
        headlines = ", ".join(dict.fromkeys(alert.headline for alert in alerts))
        where = self.say("Workspace: {folder}", folder=workspace)
        return plain_message(
            f"fleetcare: {headlines}", [*(alert.text for alert in alerts if alert.text), where]
        )

    def test_message(self) -> EmailMessage:
        return plain_message(
            f"fleetcare: {self.say('test message')}",
            [self.say("The mail settings work. There is nothing to do.")],
        )
