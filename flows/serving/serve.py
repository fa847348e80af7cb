"""Keeps a Prefect server and the deployment's runner going, and watches the inbox."""

import os
import signal
import socket
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

import httpx
import psutil
from filelock import FileLock, Timeout

from flows.operating.delivery import record_failure_to_start
from flows.operating.journal import Journal
from flows.operating.server_login import guard_server
from flows.operating.status import read_status
from flows.serving.processes import python_child
from flows.serving.watcher import Watcher
from flows.settings.file import Settings, load_settings
from flows.settings.prefect_environment import prepare_prefect
from transforms.base.errors import FleetcareError, UsageError
from transforms.base.lock import WorkspaceBusy, hold_lock, lock_holder
from transforms.intake.archive import Archive
from transforms.workspace import Workspace

START_SECONDS = 180
POLL_SECONDS = 1
# Unfinished work is looked for soon after the start, and then every hour.
FIRST_RETRY_SECONDS, RETRY_SECONDS = 15, 3600


def serve(root: Path, port: int) -> None:
    """Returns on SIGTERM or Ctrl-C."""
    workspace = Workspace(root.resolve())
    settings = load_settings(workspace)
    workspace.inbox.mkdir(exist_ok=True)
    workspace.prefect_home.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        try:
            stack.enter_context(FileLock(workspace.private / "serve.lock", timeout=0))
        except Timeout as error:
            raise FleetcareError(f"{workspace.root} is being served already.") from error
        stop = stack.enter_context(_stop_requests())
        prepare_prefect(
            PREFECT_HOME=str(workspace.prefect_home), PREFECT_LOGGING_INTERNAL_LEVEL="CRITICAL"
        )
        try:
            children = {}
            if "PREFECT_API_URL" not in os.environ:
                children["Prefect server"] = _start_server(workspace, settings, port, stack)
            with suppress(_Stopped):
                _Service(workspace, settings, children, stop).run(stack)
        except Exception as error:
            failure = FleetcareError(f"`serve` has stopped: {str(error) or repr(error)}")
            record_failure_to_start(workspace, failure)
            raise failure from error
    print("Stopped.", file=sys.stderr)


class _Stopped(Exception):
    pass


@contextmanager
def _stop_requests() -> Iterator[list[int]]:
    """The signals received so far. They are only noted, so that none cuts the clearing up short."""
    received: list[int] = []
    numbers = [getattr(signal, n) for n in ("SIGTERM", "SIGINT", "SIGHUP") if hasattr(signal, n)]
    before = [signal.signal(number, lambda got, _: received.append(got)) for number in numbers]
    try:
        yield received
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)


def _start_server(
    workspace: Workspace, settings: Settings, port: int, stack: ExitStack
) -> psutil.Popen:
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError as error:
        raise FleetcareError(
            f"Port {port} cannot be used ({error.strerror}). See --port."
        ) from error
    print(guard_server(workspace, settings.schedule, port), file=sys.stderr)
    os.environ["PREFECT_API_URL"] = f"http://127.0.0.1:{port}/api"
    os.environ.setdefault("PREFECT_UI_STATIC_DIRECTORY", str(workspace.prefect_home / "ui"))
    log = stack.enter_context((workspace.private / "prefect-server.log").open("wb"))
    command = ["prefect", "server", "start", "--host", "127.0.0.1", "--port", str(port)]
    return stack.enter_context(python_child(command, workspace.prefect_home, log))


class _Service:
    def __init__(
        self,
        workspace: Workspace,
        settings: Settings,
        children: Mapping[str, psutil.Popen],
        stop: list[int],
    ) -> None:
        self._workspace, self._settings = workspace, settings
        self._children, self._stop = dict(children), stop

    def run(self, stack: ExitStack) -> None:
        from prefect import get_client
        from prefect.exceptions import PrefectException

        from flows.serving import deployment

        workspace, url = self._workspace, os.environ["PREFECT_API_URL"]
        schedule = self._settings.schedule
        client = stack.enter_context(get_client(sync_client=True))
        self._wait_for(f"The Prefect server at {url}", lambda: not client.api_healthcheck())
        try:
            deployment.deployment(
                workspace, schedule, deployment.registered_deployment(workspace)
            ).apply()
            if self._missed_schedule() and not deployment.is_held(workspace, schedule.last_due()):
                deployment.catch_up_on_schedule(workspace)
        except (PrefectException, httpx.HTTPError) as error:
            raise FleetcareError(f"The deployment could not be registered: {error}") from error
        runner = python_child([deployment.__name__, str(workspace.root)], workspace.prefect_home)
        self._children["runner"] = stack.enter_context(runner)
        print(f"Watching {workspace.inbox}. Runs: {url.removesuffix('/api')}", file=sys.stderr)
        self._watch(
            partial(deployment.announce_new_files, workspace),
            partial(deployment.is_held, workspace),
        )

    def _missed_schedule(self) -> bool:
        served = Journal(self._workspace).on_schedule_at
        if served is None:  # nothing fell due before the first start
            with suppress(WorkspaceBusy), hold_lock(self._workspace):
                Journal(self._workspace).mark_first_served()
        return served is not None and served < self._settings.schedule.last_due()

    def _watch(
        self, announce: Callable[[], None], is_held: Callable[[datetime | None], bool]
    ) -> None:
        """A cancelled run is not asked for again, until a file comes that it did not have."""
        watcher = Watcher(self._settings.schedule.quiet_seconds)
        retry_due = time.monotonic() + FIRST_RETRY_SECONDS
        while True:
            self._pause()
            try:
                if lock_holder(self._workspace):
                    continue
                new = [file for file in Archive(self._workspace).new_files() if file.is_export]
                now = time.monotonic()
                changed = max((file.changed_ns for file in new), default=0) / 1e9
                if new and is_held(datetime.fromtimestamp(changed, UTC)):
                    continue
                if watcher.wants_run(new, now):
                    print(f"New files: {len(new)}. Asking for a run.", file=sys.stderr)
                    announce()
                elif not new and now > retry_due:
                    retry_due = now + RETRY_SECONDS
                    if self._is_unfinished() and not is_held(None):
                        announce()
            except OSError as error:  # a share that has dropped out may come back
                print(f"The workspace cannot be read: {error}", file=sys.stderr)
            except httpx.HTTPError as error:  # and so may a server
                print(f"The Prefect server does not answer: {error}", file=sys.stderr)

    def _is_unfinished(self) -> bool:
        with suppress(UsageError):  # an address may have been mended since the start
            self._settings = load_settings(self._workspace)
        status = read_status(self._workspace, self._settings)
        failed = status.last_run and status.last_run["error"]
        return bool(
            failed
            or status.mail_unsent
            or (status.report_mailed is False and not status.report_refused)
        )

    def _wait_for(self, what: str, ready: Callable[[], bool]) -> None:
        deadline = time.monotonic() + START_SECONDS
        while not ready():
            if time.monotonic() > deadline:
                raise FleetcareError(f"{what} does not answer.")
            self._pause()

    def _pause(self) -> None:
        time.sleep(POLL_SECONDS)
        if self._stop:
            raise _Stopped
        for name, child in self._children.items():
            if child.poll() is not None:
                log = self._workspace.private / "prefect-server.log"
                hint = f" See {log}." if "server" in name else ""
                raise FleetcareError(f"The {name} stopped with code {child.returncode}.{hint}")
