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
from flows.operating.delivery import Delivery, tell_of_failure
from flows.operating.journal import Journal
from flows.operating.settings import Trigger
from flows.settings import Settings, check_is_workspace, load_settings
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
    check_is_workspace(workspace)  # a wrong folder gets no lock file
    with _in_plain_words(workspace), hold_lock(workspace, wait_seconds):
        if direct or not _has_work(workspace, request):
            problems = run_once(workspace, request, Engine())
        else:
            problems = _run_on_prefect(workspace, request)
    for problem in problems:
        print(problem, file=sys.stderr)
    return 1 if problems else 0


def _run_on_prefect(workspace: Workspace, request: Request) -> list[str]:
    from flows.prefect_launch import NoServer, run_as_flow

    try:
        return run_as_flow(workspace, request)
    except NoServer as error:
        if request.email:
            tell_of_failure(workspace, error)
        with Journal(workspace).recording(request.trigger):
            raise


def run_once(workspace: Workspace, request: Request, engine: Engine) -> list[str]:
    """With the lock held. Returns what went wrong without stopping the run."""
    mails, journal = request.email, Journal(workspace)
    try:
        with _in_plain_words(workspace), journal.recording(request.trigger):
            settings = load_settings(workspace)
            journal.remember_mail(settings)
            archive = Archive(workspace)
            if request.rebuild:
                archive.verify()
                reset_database(workspace)
            with connect(workspace.database) as connection:
                runs.close_unfinished_runs(connection)
                mails &= not runs.is_backfill(connection, request.as_of)
                unopened = (
                    {} if request.rebuild else _take_inbox(archive, connection, settings, engine)
                )
                problems = [f"Could not take {name}: {why}." for name, why in unopened.items()]
                problems += _update(connection, workspace, archive, settings, request, engine)
                if mails and settings.email.host:
                    post = Delivery(workspace, settings)
                    problems += engine.step(
                        "mail", lambda: post.deliver(connection, request.trigger, unopened)
                    )
    except Exception as error:
        if mails:
            tell_of_failure(workspace, error)
        raise
    return problems


def _has_work(workspace: Workspace, request: Request) -> bool:
    # Whatever is wrong here is met again by the run itself, which reports it.
    with suppress(FleetcareError, OSError, duckdb.Error):
        settings, archive = load_settings(workspace), Archive(workspace)
        if request.force or any(file.is_export for file in archive.new_files()):
            return True
        with connect(workspace.database) as connection:
            inputs = _inputs(workspace, settings, archive, request)
            return bool(archive.arrivals) and not _is_published(connection, workspace, inputs)
    return False


def _inputs(
    workspace: Workspace, settings: Settings, archive: Archive, request: Request
) -> runs.Inputs:
    looks = [*sorted(workspace.templates.glob("*")), workspace.root / (settings.report.logo or "")]
    return runs.Inputs(
        [one.sha256 for one in archive.in_force],
        settings.model_dump_json(exclude=_NOT_INPUTS),  # type: ignore[arg-type]
        load_corrections(workspace).model_dump_json(),
        hashlib.sha256(b"".join(path.read_bytes() for path in looks if path.is_file())).hexdigest(),
        request.as_of,
    )


def _is_published(connection: Connection, workspace: Workspace, inputs: runs.Inputs) -> bool:
    return runs.is_up_to_date(connection, inputs) and workspace.snapshot.exists()


def _update(
    connection: Connection,
    workspace: Workspace,
    archive: Archive,
    settings: Settings,
    request: Request,
    engine: Engine,
) -> list[str]:
    if not archive.arrivals:
        print(f"There are no files yet. Put the exports in {workspace.inbox}.")
        return []
    inputs = _inputs(workspace, settings, archive, request)
    if not request.force and _is_published(connection, workspace, inputs):
        print("Nothing is new since the last run. --force runs it again.")
        return []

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
    return [f"Refused {name}: {why}" for name, why in newly_refused(connection, run_id)]


def _take_inbox(
    archive: Archive, connection: Connection, settings: Settings, engine: Engine
) -> dict[str, str]:
    """Returns the files that could not be opened, each with its cause."""
    left = engine.step("archive", lambda: archive.take_new_files(settings.intake.settle_seconds))
    archive.forget_mended(connection)
    unopened = {}
    for name, cause in left.items():
        if cause in (STILL_WRITTEN, NOT_AN_EXPORT):
            print(f"Left {name} alone: {cause}.", file=sys.stderr)
        else:
            unopened[name] = cause
    return unopened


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
