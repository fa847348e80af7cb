"""One run, from the archived inputs to the published report."""

import shutil
from concurrent.futures import Executor, Future
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from pathlib import Path

from flows.engines.direct import Engine
from flows.engines.job_store import JobStore
from flows.engines.local_jobs import local_jobs, usual_processes
from flows.engines.validation import Validator
from flows.operating.snapshot import drop_readers_log
from flows.running.earlier_settings import analyse_with, earlier_settings
from flows.running.kept_models import keep_models
from flows.running.kept_steps import KeptSteps
from flows.running.second_thread import in_turn, second_thread
from flows.settings.file import Settings
from reports.build import build_report
from reports.mail.message import report_message
from reports.mail.outbox import Outbox
from reports.spreadsheets.dealers import DEALERS
from transforms.analysis import analysis_graph
from transforms.base.files import flush, replace_or_wait, swap_folder
from transforms.base.jobs import RunJobs, run_in_process
from transforms.base.memory import release_freed
from transforms.cleaning.job_text.dictionary import load_dictionary
from transforms.export_changes.accepted import Accepted
from transforms.export_changes.compare import compare_exports, standing_changes
from transforms.intake.accounts import account_for_rows
from transforms.intake.archive import Archive
from transforms.intake.corrections_file import Corrections
from transforms.intake.current import refresh_core, store_identities
from transforms.intake.loading import load_files
from transforms.intake.suites import load_suites
from transforms.planning.decisions import Decision, load_decisions
from transforms.steps.reader import WarehouseReader
from transforms.warehouse.checks import checked
from transforms.warehouse.database import Connection, empty_cache, transaction
from transforms.warehouse.dimensions import refresh_dimensions
from transforms.warehouse.pruning import prune_history
from transforms.warehouse.publish import begin_snapshot, write_snapshot
from transforms.warehouse.results import Results, Row, as_frame, store
from transforms.warehouse.runs import inputs_but_decisions, is_backfill, mark_good
from transforms.workspace import Workspace

# Keeping the steps' results and giving steps a head start both hold the cleaned lines for longer.
# With a larger archive, about three times the demo's, that would raise the peak of memory.
_MOST_BYTES_TO_HOLD = 60_000_000


@dataclass(frozen=True)
class Pipeline:
    """The steps of one run, each of which can be tried again after it has failed."""

    connection: Connection
    workspace: Workspace
    settings: Settings
    archive: Archive
    corrections: Corrections
    run_id: int
    decisions: tuple[Decision, ...] | None = None
    """Those of the workspace, if the caller has read them already."""
    validator: Validator = field(default_factory=Validator)

    def run(self, engine: Engine, requested: date | None) -> date | None:
        """Return the date that the report is about; None if there are no work orders."""
        shutil.rmtree(self.workspace.staging, ignore_errors=True)
        (self.workspace.staging / "report").mkdir(parents=True)
        step = engine.step_after
        processes = self.settings.dask.processes or usual_processes(self._archived_bytes)
        has_idle_core = processes > 1 and self._has_memory_to_spare
        # A backfill's jobs would never be asked for again, and must not displace the present's.
        kept = (
            None if is_backfill(self.connection, requested) else JobStore(self.workspace.job_store)
        )
        try:
            has_read = step(["archive"], "load", partial(self._load, engine))
            self.validator.close()
            # Started only now, the helpers leave the validating process a core to itself.
            with (
                local_jobs(processes, engine.count) as jobs,
                second_thread(is_wanted=has_idle_core) as thread,
            ):
                standing = None if has_read else standing_changes(self.connection, self.run_id)
                deduplicate = partial(self._deduplicate, engine, requested, standing)
                reader = step(["load"], "deduplicate", deduplicate)
                as_of = reader.as_of if reader else None
                begun = self._begin_snapshot(thread)
                if reader:
                    run_step: RunJobs = run_in_process
                    if kept and self._has_memory_to_spare:
                        inputs = inputs_but_decisions(self.connection, self.run_id)
                        run_step = KeptSteps(kept, inputs, core_stands=standing is not None)
                    analysed = self._analyse(engine, reader, jobs, kept, run_step, thread)
                    making = kept.around(jobs) if kept else jobs
                    step(analysed, "report", partial(self._report, engine, reader.as_of, making))
            # A step that was found ready did not ask for its jobs, which next month still needs.
            if kept and standing is None:
                kept.prune()
            step(["deduplicate", "report"], "snapshot", partial(self._snapshot, as_of, begun))
            step(["report", "snapshot"], "publish", partial(self.publish, as_of))
        finally:
            shutil.rmtree(self.workspace.staging, ignore_errors=True)
            self._staged_own_snapshot.unlink(missing_ok=True)
        return as_of

    @property
    def _archived_bytes(self) -> int:
        return sum(arrival.size for arrival in self.archive.in_force)

    @property
    def _has_memory_to_spare(self) -> bool:
        return self._archived_bytes <= _MOST_BYTES_TO_HOLD

    def _load(self, engine: Engine) -> bool:
        """Return whether any file was read."""
        rules = self.settings.input, self.settings.intake, self.corrections, self.settings.units
        suites, judge = load_suites(self.workspace.expectations), self.validator.judge
        names = load_files(self.connection, self.archive, *rules, suites, engine.count, judge)
        for name in names:
            engine.log(f"Read {name}.")
        return bool(names)

    def _deduplicate(
        self, engine: Engine, requested: date | None, standing: list[Row] | None
    ) -> WarehouseReader | None:
        """`standing` are the last run's changes in the exports, if its core tables still serve."""
        connection = self.connection
        changes = self._refresh_core() if standing is None else standing
        reader = WarehouseReader.open(connection, requested)
        later = reader.later_files() if reader and is_backfill(connection, requested) else []
        accounts = account_for_rows(connection, self.archive, self.corrections, later)
        if later:
            names = set(as_frame(accounts["intake"])["file"])
            changes = [row for row in changes if row["file"] in names]
        self._store(engine, checked({**accounts, "export_changes": changes}))
        decisions = load_decisions(self.workspace) if self.decisions is None else self.decisions
        dictionary = load_dictionary(self.workspace)
        return reader and replace(reader, dictionary=dictionary, written_decisions=decisions)

    def _refresh_core(self) -> list[Row]:
        """Fill the core tables from the raw rows, and return what has changed in the exports."""
        with transaction(connection := self.connection):
            store_identities(connection, self.corrections)
            refresh_core(connection, self.corrections.successors)
            refresh_dimensions(connection)
            return compare_exports(connection, self.corrections, Accepted(self.workspace).ids)

    def _analyse(
        self,
        engine: Engine,
        reader: WarehouseReader,
        locally: RunJobs,
        kept: JobStore | None,
        run_step: RunJobs,
        thread: Executor | None,
    ) -> list[str]:
        """Return the names of the steps. Each stores its own rows, so that is retried with it."""
        dask = self.settings.dask
        with engine.fan_out(dask) if dask.is_used else nullcontext(locally) as anew:
            run_jobs = kept.around(anew) if kept else anew
            keep = partial(keep_models, self.workspace, self.settings, self.run_id)
            graph = analysis_graph(reader, self.settings, run_jobs, keep=keep if kept else None)
            for name in in_turn(graph, thread, run_step):
                work = partial(graph.run, name, partial(self._store, engine), run_step)
                engine.step_after(graph.needs(name) or ["deduplicate"], name, work)
            if not (earlier := earlier_settings(reader, self.settings)):
                return list(graph)
            work = partial(self._compare_settings, engine, reader, earlier, run_jobs)
            engine.step_after(["summarise"], "earlier_settings", work)
        return [*graph, "earlier_settings"]

    def _compare_settings(
        self, engine: Engine, reader: WarehouseReader, earlier: Settings, run_jobs: RunJobs
    ) -> None:
        self._store(engine, analyse_with(reader, earlier, run_jobs))

    def _store(self, engine: Engine, results: Results) -> None:
        """All the rows or none, so that a step which is tried again stores nothing twice."""
        with transaction(self.connection):
            store(self.connection, self.run_id, results)
        if not self._has_memory_to_spare:
            empty_cache(self.connection)
        release_freed()
        for name, rows in results.items():
            engine.log(f"Rows stored in mart.{name}: {len(rows):,}.")
        for row in as_frame(results.get("notices", [])).iter_rows(named=True):
            about = f"{row['part_code']}: " if row["part_code"] else ""
            engine.log(about + row["message"], warning=row["severity"] != "info")

    def _report(self, engine: Engine, as_of: date, run_jobs: RunJobs) -> None:
        workspace, folder = self.workspace, self.workspace.staging / "report"
        outbox = Outbox(workspace.outbox)
        revision, mailed = partial(outbox.revision, as_of), outbox.mailed_digest(as_of)
        letter = build_report(
            self.connection,
            self.run_id,
            self.settings.report,
            workspace,
            folder,
            revision,
            mailed,
            run_jobs,
            self.settings.email.max_megabytes,
        )
        message = report_message(letter, self.settings.email)
        (folder / workspace.report_message(as_of).name).write_bytes(message.as_bytes())
        if letter.faults:
            self._store(engine, {"notices": letter.faults})

    def _begin_snapshot(self, thread: Executor | None) -> list[Future[None]]:
        if not thread:
            return []
        return [thread.submit(begin_snapshot, self.connection.cursor(), self._staged_snapshot)]

    def _snapshot(self, as_of: date | None, begun: list[Future[None]]) -> None:
        """The head start is taken out of `begun`, so that a second try starts afresh."""
        is_begun = bool(begun) and not begun.pop().exception()
        mark_good(self.connection, self.run_id, as_of)
        if months := self.settings.warehouse.history_months:
            prune_history(self.connection, months, self.run_id)
        write_snapshot(self.connection, self._staged_snapshot, is_begun=is_begun)
        flush(shutil.copyfile(self._staged_snapshot, self._staged_own_snapshot))

    @property
    def _staged_snapshot(self) -> Path:
        return self.workspace.staging / self.workspace.snapshot.name

    @property
    def _staged_own_snapshot(self) -> Path:
        return self.workspace.own_snapshot.with_suffix(".partial")

    def publish(self, as_of: date | None) -> None:
        """All is written by now, so that a full disk cannot come between the two swaps."""
        workspace = self.workspace
        if as_of:
            swap_folder(
                workspace.staging / "report", workspace.report_folder(as_of), ours=[DEALERS]
            )
        if self._staged_own_snapshot.exists():  # it is gone if this step is being tried again
            self._staged_own_snapshot.replace(workspace.own_snapshot)
        drop_readers_log(workspace)
        replace_or_wait(self._staged_snapshot, workspace.snapshot)
