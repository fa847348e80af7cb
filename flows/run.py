"""A run: is anything new, the pipeline if so, and the mail."""

import errno
import hashlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import duckdb

from flows.engine import Engine
from flows.operating.delivery import Delivery
from flows.operating.journal import Journal
from flows.operating.settings import Trigger
from flows.settings import Settings, load_settings
from flows.summary import newly_refused, quality_table, summary_lines
from transforms.errors import FleetcareError
from transforms.intake.archive import NOT_AN_EXPORT, STILL_WRITTEN, Archive
from transforms.intake.corrections_file import load_corrections
from transforms.lock import hold_lock
from transforms.warehouse import runs
from transforms.warehouse.database import Connection, connect
from transforms.warehouse.rebuild import reset_database
from transforms.workspace import Workspace

# These say when and where a run happens, and change none of its results.
_NOT_INPUTS = {"email": True, "schedule": True, "dask": True, "intake": {"settle_seconds"}}


@dataclass(frozen=True)
class Request:
    as_of: date | None = None
    email: bool = True
    force: bool = False
    trigger: Trigger = "manual"
    rebuild: bool = False
    """Read the whole archive again, and nothing from the inbox."""


def run_workspace(
    root: Path,
    *,
    as_of: date | None = None,
    direct: bool = False,
    email: bool = True,
    force: bool = False,
    wait_seconds: float = 0,
) -> int:
    """Returns the exit code. Prefect is slow to start, so it is spared when nothing is new."""
    return _carry_out(root, Request(as_of, email, force), direct, wait_seconds)


def rebuild_workspace(root: Path) -> int:
    return _carry_out(root, Request(email=False, force=True, rebuild=True), True, 0)


def _carry_out(root: Path, request: Request, direct: bool, wait_seconds: float) -> int:
    workspace = Workspace(root.resolve())
    load_settings(workspace)  # a wrong folder gets no lock file
    with _in_plain_words(workspace), hold_lock(workspace, wait_seconds):
        if direct or not (request.force or _has_work(workspace, request)):
            problems = run_once(workspace, request, Engine())
        else:
            from flows.prefect_launch import run_as_flow

            problems = run_as_flow(workspace, request)
    for problem in problems:
        print(problem, file=sys.stderr)
    return 1 if problems else 0


def run_once(workspace: Workspace, request: Request, engine: Engine) -> list[str]:
    """With the lock held. Returns what went wrong without stopping the run."""
    mails = False
    try:
        with _in_plain_words(workspace), Journal(workspace).recording(request.trigger):
            settings = load_settings(workspace)
            mails = request.email and settings.email.host is not None
            if request.rebuild:
                Archive(workspace).verify()
                reset_database(workspace)
            with connect(workspace.database) as connection:
                runs.close_unfinished_runs(connection)
                mails &= not runs.is_backfill(connection, request.as_of)
                problems = _update(connection, workspace, settings, request, engine)
                if mails:
                    post = Delivery(workspace, settings)
                    problems += engine.step(
                        "mail", lambda: post.deliver(connection, request.trigger)
                    )
    except Exception as error:
        if mails:
            Delivery(workspace, settings).report_failure(str(error) or repr(error))
        raise
    return problems


def _has_work(workspace: Workspace, request: Request) -> bool:
    archive = Archive(workspace)
    if any(file.is_export for file in archive.new_files()):
        return True
    # Whatever is wrong here is met again by the run itself, which reports it.
    with suppress(FleetcareError, OSError, duckdb.Error), connect(workspace.database) as connection:
        inputs = _inputs(workspace, load_settings(workspace), archive, request)
        return bool(archive.arrivals) and not _is_published(connection, workspace, inputs)
    return False


def _inputs(
    workspace: Workspace, settings: Settings, archive: Archive, request: Request
) -> runs.Inputs:
    templates = sorted(path for path in workspace.templates.glob("*") if path.is_file())
    return runs.Inputs(
        [one.sha256 for one in archive.in_force],
        settings.model_dump_json(exclude=_NOT_INPUTS),  # type: ignore[arg-type]
        load_corrections(workspace).model_dump_json(),
        hashlib.sha256(b"".join(path.read_bytes() for path in templates)).hexdigest(),
        request.as_of,
    )


def _is_published(connection: Connection, workspace: Workspace, inputs: runs.Inputs) -> bool:
    return runs.is_up_to_date(connection, inputs) and workspace.snapshot.exists()


def _update(
    connection: Connection,
    workspace: Workspace,
    settings: Settings,
    request: Request,
    engine: Engine,
) -> list[str]:
    archive = Archive(workspace)
    problems = [] if request.rebuild else _take_inbox(archive, connection, settings, engine)
    if not archive.arrivals:
        print(f"There are no files yet. Put the exports in {workspace.inbox}.")
        return problems
    inputs = _inputs(workspace, settings, archive, request)
    if not request.force and _is_published(connection, workspace, inputs):
        print("Nothing is new since the last run. --force runs it again.")
        return problems

    from flows.pipeline import Pipeline  # seconds of imports

    run_id = runs.start_run(connection, inputs)
    pipeline = Pipeline(
        connection, workspace, settings, archive, load_corrections(workspace), run_id
    )
    try:
        as_of = pipeline.run(engine, request.as_of)
    except Exception as error:
        with suppress(duckdb.Error):  # the next run closes it, if the database is what failed
            runs.finish_run(connection, run_id, str(error) or repr(error))
        raise
    runs.finish_run(connection, run_id)
    summary = summary_lines(connection, run_id, workspace, as_of, settings.report.currency)
    engine.record(summary, quality_table(connection, run_id))
    return problems + [f"Refused {name}: {why}" for name, why in newly_refused(connection, run_id)]


def _take_inbox(
    archive: Archive, connection: Connection, settings: Settings, engine: Engine
) -> list[str]:
    left = engine.step("archive", lambda: archive.take_new_files(settings.intake.settle_seconds))
    archive.forget_mended(connection)
    problems = []
    for name, cause in left.items():
        if cause in (STILL_WRITTEN, NOT_AN_EXPORT):
            print(f"Left {name} alone: {cause}.", file=sys.stderr)
        else:
            problems.append(f"Could not take {name}: {cause}.")
    return problems


@contextmanager
def _in_plain_words(workspace: Workspace) -> Iterator[None]:
    try:
        yield
    except (
        OSError,
        duckdb.IOException,
        duckdb.FatalException,
        duckdb.TransactionException,
    ) as error:
        text = str(error).partition("\n")[0]
        if getattr(error, "errno", None) == errno.ENOSPC or "No space left" in text:
            advice = "The disk is full. Free some space and run again; nothing is lost."
        elif "not a valid DuckDB" in text or "corrupt" in text.lower():
            advice = f"The working database is damaged: run `fleetcare rebuild {workspace.root}`."
        else:
            advice = "A file could not be read or written."
        raise FleetcareError(f"{advice} ({text})") from error
