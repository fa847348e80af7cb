"""One run, from the archived inputs to the published report."""

import shutil
from dataclasses import dataclass
from datetime import date
from functools import partial

from flows.engine import Engine
from flows.settings import Settings
from reports.build import build_report
from reports.mail.message import report_message
from reports.mail.outbox import Outbox
from transforms.analysis import Analysis
from transforms.cleaning.lines import report_dates
from transforms.files import swap_folder
from transforms.intake.accounts import account_for_rows
from transforms.intake.archive import Archive
from transforms.intake.corrections_file import Corrections
from transforms.intake.current import refresh_core
from transforms.intake.loading import load_files
from transforms.warehouse.database import Connection, transaction
from transforms.warehouse.publish import write_snapshot
from transforms.warehouse.results import Results, store
from transforms.warehouse.runs import mark_good
from transforms.workspace import Workspace


@dataclass(frozen=True)
class Pipeline:
    """Each step can be tried again after it has failed."""

    connection: Connection
    workspace: Workspace
    settings: Settings
    archive: Archive
    corrections: Corrections
    run_id: int

    def run(self, engine: Engine, requested: date | None) -> date | None:
        """Returns the date that the report is about; None if there are no work orders."""
        shutil.rmtree(self.workspace.staging, ignore_errors=True)
        (self.workspace.staging / "report").mkdir(parents=True)
        try:
            engine.step("load", self._load)
            store(self.connection, self.run_id, engine.step("deduplicate", self._deduplicate))
            if as_of := self._analyse(engine, requested):
                engine.step("report", partial(self._report, as_of))
            engine.step("snapshot", partial(self._snapshot, as_of))
            engine.step("publish", partial(self._publish, as_of))
        finally:
            shutil.rmtree(self.workspace.staging, ignore_errors=True)
        return as_of

    def _load(self) -> None:
        settings = self.settings
        load_files(self.connection, self.archive, settings.input, settings.intake, self.corrections)

    def _deduplicate(self) -> Results:
        with transaction(self.connection):
            refresh_core(self.connection, self.corrections.successors)
        return account_for_rows(self.connection, self.archive, self.corrections)

    def _analyse(self, engine: Engine, requested: date | None) -> date | None:
        if not (dates := report_dates(self.connection, requested)):
            return None
        with engine.fan_out(self.settings.dask) as run_jobs:
            for name, work in Analysis(self.connection, self.settings, *dates, run_jobs).steps:
                store(self.connection, self.run_id, engine.step(name, work))
        return dates[1]

    def _report(self, as_of: date) -> None:
        workspace, folder = self.workspace, self.workspace.staging / "report"
        revision = partial(Outbox(workspace.outbox).revision, as_of)
        letter = build_report(
            self.connection, self.run_id, self.settings.report, workspace, folder, revision
        )
        message = report_message(letter, self.settings.email)
        (folder / workspace.report_message(as_of).name).write_bytes(message.as_bytes())

    def _snapshot(self, as_of: date | None) -> None:
        mark_good(self.connection, self.run_id, as_of)
        write_snapshot(self.connection, self.workspace.staging / self.workspace.snapshot.name)

    def _publish(self, as_of: date | None) -> None:
        """All is written by now, so that a full disk cannot come between the two swaps."""
        workspace = self.workspace
        if as_of and (workspace.staging / "report").exists():
            swap_folder(workspace.staging / "report", workspace.report_folder(as_of))
        (workspace.staging / workspace.snapshot.name).replace(workspace.snapshot)
