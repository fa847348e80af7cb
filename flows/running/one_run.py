"""One run with the lock held: is anything new, the pipeline if so, and the mail."""

import errno
import hashlib
import json
import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from datetime import date
from functools import partial

import duckdb

from flows.engines.direct import Engine
from flows.engines.local_jobs import most_processes
from flows.engines.validation import Validator
from flows.operating.delivery import Delivery, tell_of_failure
from flows.operating.journal import Journal
from flows.operating.snapshot import drop_readers_log, has_snapshot, read_snapshot
from flows.running.summary import newly_refused, quality_table, summary_lines
from flows.settings.file import Settings, load_settings
from flows.settings.running import Trigger
from reports.mail.outbox import Outbox
from transforms.base.errors import FleetcareError
from transforms.base.files import open_file_warning, settle_waiting, waiting_files
from transforms.export_changes.accepted import Accepted
from transforms.intake.archive import NOT_AN_EXPORT, STILL_WRITTEN, Archive
from transforms.intake.corrections_file import Corrections, load_corrections
from transforms.planning.decisions import Decision, as_json, load_decisions
from transforms.warehouse import runs
from transforms.warehouse.database import Connection, connect
from transforms.warehouse.rebuild import reset_database
from transforms.workspace import Workspace

# These say when and where a run happens, and change none of its results.
_NOT_INPUTS = {"email": True, "schedule": True, "dask": True, "intake": {"settle_seconds"}}


@dataclass(frozen=True)
class Request:
    """What a run is asked to do. The fields are the options of `fleetcare run`."""

    as_of: date | None = None
    email: bool = True
    force: bool = False
    trigger: Trigger = "manual"
    rebuild: bool = False
    """Whether to read the whole archive again, and nothing from the inbox."""


def run_once(workspace: Workspace, request: Request, engine: Engine) -> list[str]:
    """Run a workspace whose lock is held, and return what went wrong without stopping the run."""
    mails, journal = request.email, Journal(workspace)
    try:
        with (
            in_plain_words(workspace),
            journal.recording(request.trigger),
            closing(Validator()) as validator,
        ):
            settings = load_settings(workspace)
            journal.remember_mail(settings)
            archive = Archive(workspace)
            if _has_new_files(archive) and (settings.dask.processes or most_processes()) > 1:
                validator.start()
            settle_waiting(workspace.published)
            drop_readers_log(workspace)
            if request.force and request.email:
                Outbox(workspace.outbox).forget_rejections()
            if request.rebuild:
                archive.verify()
                reset_database(workspace)
                shutil.rmtree(workspace.job_store, ignore_errors=True)
            with connect(workspace.database) as connection:
                runs.close_unfinished_runs(connection)
                mails &= not runs.is_backfill(connection, request.as_of)
                unopened = (
                    {} if request.rebuild else _take_inbox(archive, connection, settings, engine)
                )
                problems = [f"Could not take {name}: {why}." for name, why in unopened.items()]
                problems += _update(
                    connection, workspace, archive, settings, request, engine, validator
                )
                for path in waiting_files(workspace.published):
                    print(f"Warning: {open_file_warning(path)}", file=sys.stderr)
                if mails and settings.email.host:
                    post = Delivery(workspace, settings)
                    deliver = partial(post.deliver, connection, request.trigger, unopened)
                    problems += engine.step_after(["publish"], "mail", deliver)
    except Exception as error:
        if mails:
            tell_of_failure(workspace, error)
        raise
    return problems


def send_owed_mail(workspace: Workspace) -> list[str]:
    """Send the mail that a workspace, whose lock is held, still owes. Returns what went wrong."""
    settings = load_settings(workspace)
    settle_waiting(workspace.published)
    drop_readers_log(workspace)
    if not settings.email.host:
        return []
    post = Delivery(workspace, settings)
    if not has_snapshot(workspace):
        return post.send_owed(None)
    with read_snapshot(workspace) as connection:
        return post.send_if_released(connection)


def has_work(workspace: Workspace, request: Request) -> bool:
    """Whether the run would get as far as the pipeline."""
    # Whatever is wrong here is met again by the run itself, which reports it.
    with suppress(FleetcareError, OSError, duckdb.Error):
        settings, archive = load_settings(workspace), Archive(workspace)
        if request.force or _has_new_files(archive):
            return True
        with connect(workspace.database) as connection:
            written = load_corrections(workspace), load_decisions(workspace)
            inputs = _inputs(workspace, settings, archive, request, *written)
            return bool(archive.arrivals) and not _is_published(connection, workspace, inputs)
    return False


def _has_new_files(archive: Archive) -> bool:
    return any(file.is_export for file in archive.new_files())


def _inputs(
    workspace: Workspace,
    settings: Settings,
    archive: Archive,
    request: Request,
    corrections: Corrections,
    decisions: Sequence[Decision],
) -> runs.Inputs:
    looks = [*sorted(workspace.templates.glob("*")), workspace.root / (settings.report.logo or "")]
    looks += [*sorted(workspace.expectations.glob("*.json")), workspace.terms_file]
    return runs.Inputs(
        [arrival.sha256 for arrival in archive.in_force],
        settings_as_run(settings),
        corrections.model_dump_json(),
        hashlib.sha256(b"".join(path.read_bytes() for path in looks if path.is_file())).hexdigest(),
        request.as_of,
        accepted=" ".join(Accepted(workspace).ids) or None,
        decisions=as_json(decisions),
    )


def settings_as_run(settings: Settings) -> str:
    given = settings.model_dump(mode="json", exclude=_NOT_INPUTS)  # type: ignore[arg-type]
    if settings.usage.model_fields_set:  # even the default unit counts for more if it is chosen
        given["usage"]["is_chosen"] = True
    return json.dumps(given, ensure_ascii=False, separators=(",", ":"))


def _is_published(connection: Connection, workspace: Workspace, inputs: runs.Inputs) -> bool:
    return runs.is_up_to_date(connection, inputs) and workspace.snapshot.exists()


def _update(
    connection: Connection,
    workspace: Workspace,
    archive: Archive,
    settings: Settings,
    request: Request,
    engine: Engine,
    validator: Validator,
) -> list[str]:
    if not archive.arrivals:
        print(f"There are no files yet. Put the exports in {workspace.inbox}.")
        return []
    corrections, decisions = load_corrections(workspace), load_decisions(workspace)
    inputs = _inputs(workspace, settings, archive, request, corrections, decisions)
    if not request.force and _is_published(connection, workspace, inputs):
        print("Nothing is new since the last run. --force runs it again.")
        return []

    from flows.running.pipeline import Pipeline  # its imports take seconds

    run_id = runs.start_run(connection, inputs)
    pipeline = Pipeline(
        connection, workspace, settings, archive, corrections, run_id, decisions, validator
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
    left = engine.step("archive", partial(archive.take_new_files, settings.intake.settle_seconds))
    archive.forget_mended(connection)
    unopened = {}
    for name, cause in left.items():
        if cause in (STILL_WRITTEN, NOT_AN_EXPORT):
            print(f"Left {name} alone: {cause}.", file=sys.stderr)
        else:
            unopened[name] = cause
    return unopened


@contextmanager
def in_plain_words(workspace: Workspace) -> Iterator[None]:
    """Turn an error of the disk or the database into a FleetcareError that says what to do."""
    try:
        yield
    except (MemoryError, duckdb.OutOfMemoryException) as error:
        raise FleetcareError(
            "The run ran out of memory. Give it more, or take a large file out with "
            f"`fleetcare withdraw {workspace.root} FILE`; nothing is lost."
        ) from error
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
