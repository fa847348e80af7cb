"""`fleetcare run`: the lock, the record of the run, the mail and the closing summary."""

import sys
from datetime import date
from pathlib import Path

from filelock import FileLock, Timeout

from flows.pipeline import Pipeline
from flows.prefect_flow import run_as_flow
from flows.settings import load_settings
from reports.mail.outbox import send_waiting
from transforms.errors import FleetcareError
from transforms.intake.inbox import archive_inbox
from transforms.warehouse.database import connect
from transforms.warehouse.results import load
from transforms.warehouse.runs import finish_run, is_up_to_date, start_run
from transforms.workspace import Workspace


def run_workspace(
    root: Path,
    *,
    as_of: date | None = None,
    direct: bool = False,
    email: bool = True,
    force: bool = False,
) -> int:
    """Returns the exit code."""
    workspace = Workspace(root.resolve())
    settings = load_settings(workspace)
    recorded = settings.model_dump_json()
    problems = []
    try:
        workspace.private.mkdir(exist_ok=True)
        with FileLock(workspace.private / "lock", timeout=0), connect(workspace.database) as db:
            hashes = archive_inbox(db, workspace)
            if not hashes:
                print(f"There are no files yet. Put the exports in {workspace.inbox}.")
            elif not force and is_up_to_date(db, hashes, recorded, as_of):
                print("Nothing is new since the last run. --force runs it again.")
            else:
                run_id, backfill = start_run(db, hashes, recorded, as_of)
                pipeline = Pipeline(db, workspace, settings, run_id, as_of, backfill, email)
                problems = _execute(pipeline, direct)
            if email and settings.email.host:
                problems += send_waiting(workspace.outbox, settings.email)
    except Timeout as error:
        raise FleetcareError(f"Another run is working in {workspace.root}.") from error
    except OSError as error:
        raise FleetcareError(str(error)) from error
    for problem in problems:
        print(problem, file=sys.stderr)
    return 1 if problems else 0


def _execute(pipeline: Pipeline, direct: bool) -> list[str]:
    try:
        refused = pipeline.run(lambda _, work: work()) if direct else run_as_flow(pipeline)
    except Exception as error:
        finish_run(pipeline.connection, pipeline.run_id, repr(error))
        raise
    finish_run(pipeline.connection, pipeline.run_id)
    _print_summary(pipeline)
    return [f"Refused {name}: {cause}" for name, cause in refused]


def _print_summary(pipeline: Pipeline) -> None:
    intake = load(pipeline.connection, pipeline.run_id, "intake")
    kinds = ("read", "loaded", "duplicate", "rejected")
    print("Rows: " + ", ".join(f"{intake[f'rows_{kind}'].sum():,} {kind}" for kind in kinds))
    if pipeline.as_of is None:
        print("There are no work orders to analyse, so there is no report.")
        return
    summary = load(pipeline.connection, pipeline.run_id, "summary").row(0, named=True)
    print(f"Critical parts: {summary['critical_parts']}, {summary['modelled_parts']} with a model")
    saving = summary["yearly_saving"]
    currency = pipeline.settings.report.currency
    claim = f"about {float(f'{saving:.3g}'):,.0f} {currency} a year" if saving else "none claimed"
    print(f"Saving: {claim}")
    print(f"Report: {pipeline.workspace.report_folder(pipeline.as_of) / 'report.html'}")
