"""One run, from the archived inputs to the published report."""

import shutil
import sys
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any

from flows.settings import Settings
from reports.build import Report, build_report
from reports.mail.outbox import compose
from transforms.analysis import Analysis
from transforms.intake.inbox import take_in
from transforms.warehouse.database import Connection
from transforms.warehouse.publish import publish
from transforms.warehouse.results import store
from transforms.warehouse.runs import mark_good
from transforms.workspace import Workspace

# Calls a named step: directly, or as a Prefect task.
Runner = Callable[[str, Callable[[], Any]], Any]


@dataclass
class Pipeline:
    connection: Connection
    workspace: Workspace
    settings: Settings
    run_id: int
    as_of: date | None
    backfill: bool
    email: bool

    def run(self, runner: Runner) -> list[tuple[str, str]]:
        """Returns the newly refused files, with their causes."""

        def step(name: str, work: Callable[[], Any]) -> Any:
            print(f"{name} ...", file=sys.stderr)
            return runner(name, work)

        connection, settings = self.connection, self.settings
        intake = step(
            "load", lambda: take_in(connection, self.workspace, settings.input, settings.intake)
        )
        store(connection, self.run_id, intake.results)
        analysis = Analysis(connection, settings, self.as_of)
        self.as_of, report = analysis.as_of, None
        if self.as_of:
            for name, work in analysis.steps:
                store(connection, self.run_id, step(name, work))
            report = step("report", self._report)
        step("publish", lambda: self._publish(report))
        return list(intake.newly_refused)

    def _report(self) -> Report:
        staging = self.workspace.private / "staging"
        shutil.rmtree(staging, ignore_errors=True)
        staging.mkdir()
        return build_report(
            self.connection, self.run_id, self.settings.report, self.workspace, staging
        )

    def _publish(self, report: Report | None) -> None:
        workspace, mail = self.workspace, self.settings.email
        if report and self.as_of:
            staging, folder = workspace.private / "staging", workspace.report_folder(self.as_of)
            (staging / "report.eml").write_bytes(compose(report, mail))
            folder.mkdir(parents=True, exist_ok=True)
            for path in list(staging.iterdir()):
                path.replace(folder / path.name)
            if mail.host and self.email and not self.backfill:
                # Named by month, so that a newer report replaces one that was never sent.
                workspace.outbox.mkdir(exist_ok=True)
                shutil.copy(folder / "report.eml", staging / "queued")
                (staging / "queued").replace(workspace.outbox / f"{folder.name}.eml")
        mark_good(self.connection, self.run_id, self.as_of)
        publish(self.connection, workspace)
