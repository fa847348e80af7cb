"""A real Prefect server: the one that `fleetcare serve` starts, shared by all these tests."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import httpx
import psutil
import pytest

from flows.operating.server_login import login_file
from flows.serving.watcher import FIRST_REMINDER_SECONDS, Watcher
from tests.mail_server import MailServer, eventually, free_port
from tests.workspaces import FEBRUARY, FLEETCARE, JANUARY, drop, make, query
from transforms.workspace import Workspace

# Prefect's command line, several times in one process, since its imports outlast each command.
PREFECT = """
import json, runpy, sys
for sys.argv[1:] in json.loads(sys.argv[1]):
    try:
        runpy.run_module("prefect", run_name="__main__")
    except SystemExit as end:
        assert not end.code, sys.argv
"""
PREFECT_YAML = Path(__file__).parents[3] / "deploy" / "prefect.yaml"
DEAF = socket.socket()
DEAF.bind(("127.0.0.1", 0))
FLAKY_SHARE = """
import errno, sys
import flows.running.pipeline
work, faults = flows.running.pipeline.write_snapshot, [OSError(errno.EIO, "the share dropped out")]
def flaky(*arguments, **keywords):
    if faults:
        raise faults.pop()
    work(*arguments, **keywords)
flows.running.pipeline.write_snapshot = flaky
store, lost = flows.running.pipeline.store, [OSError(errno.EIO, "the share dropped out")]
def half_stored(connection, run_id, results):
    store(connection, run_id, results)
    if "critical_parts" in results and lost:
        raise lost.pop()
flows.running.pipeline.store = half_stored
from flows.cli.main import main
main()
"""


def environment(**more):
    kept = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    # A company's proxy, which must get none of the calls to this machine. Nothing listens there.
    kept = {name: value for name, value in kept.items() if not name.lower().endswith("_proxy")}
    kept["HTTP_PROXY"] = f"http://127.0.0.1:{DEAF.getsockname()[1]}"
    return kept | {"DO_NOT_TRACK": "1"} | {name: str(value) for name, value in more.items()}


@contextmanager
def running(command, env):
    with psutil.Popen(command, env=env) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                process.terminate()


class Company:
    """Served with its own Prefect server, after it has missed a month and been sent a file."""

    def __init__(self, stack, folder):
        self.mail, port = stack.enter_context(MailServer()), free_port()
        self.api = f"http://127.0.0.1:{port}/api"
        self.root = make(folder / "fleet", f"schedule.quiet_seconds = 3\n{self.mail.settings()}")
        Workspace(self.root).private.mkdir()
        journal = {"scheduled_run_at": "2024-01-15T00:00:00+00:00"}
        (Workspace(self.root).private / "journal.json").write_text(json.dumps(journal))
        command = [*FLEETCARE, "serve", self.root, "--port", str(port)]
        self.serve = stack.enter_context(running(command, environment()))
        secret = login_file(Workspace(self.root))
        login = eventually(lambda: secret.exists() and secret.read_text().strip())
        self.http = stack.enter_context(
            httpx.Client(
                base_url=self.api, auth=tuple(login.split(":")), timeout=60, trust_env=False
            )
        )
        self.client = environment(
            PREFECT_API_URL=self.api, PREFECT_HOME=folder / "client", PREFECT_API_AUTH_STRING=login
        )
        eventually(self.answers)

    def answers(self):
        assert self.serve.poll() is None
        try:
            return self.find("deployments")
        except httpx.TransportError:
            return False

    def post(self, path, **body):
        """The server answers 503 while its SQLite is busy, and expects to be asked again."""

        def answered():
            answer = self.http.post(path, json=body)
            return answer.status_code != httpx.codes.SERVICE_UNAVAILABLE and answer

        return eventually(answered).raise_for_status().json()

    def find(self, what, **filters):
        return self.post(f"/{what}/filter", **filters)

    def runs(self, root, trigger=None):
        due = [
            run for run in self.find("flow_runs") if run["start_time"] or not run["auto_scheduled"]
        ]
        own = [run for run in due if run["parameters"]["workspace"] == str(root)]
        return [run for run in own if trigger in (None, run["parameters"].get("trigger"))]

    def finished(self, root, trigger=None):
        def states():
            runs = self.runs(root, trigger)
            return all(run["end_time"] for run in runs) and [run["state_type"] for run in runs]

        return eventually(states)


@pytest.fixture(scope="module")
def company(tmp_path_factory):
    with ExitStack() as stack:
        yield Company(stack, tmp_path_factory.mktemp("served"))


def test_a_burst_of_files_asks_for_one_run_once_it_is_over():
    watcher = Watcher(quiet_seconds=10)
    inbox = {0: ["a"], 6: ["a", "b"], 12: ["a", "b grown"]}
    asked = [
        second
        for second in range(100)
        if watcher.wants_run(inbox[max(at for at in inbox if at <= second)], second)
    ]
    assert asked == [22, 22 + FIRST_REMINDER_SECONDS]


def test_the_server_asks_for_its_secret_and_trusts_its_own_pages_only(company):
    assert httpx.post(f"{company.api}/deployments/filter", trust_env=False).status_code == 401
    assert login_file(Workspace(company.root)).stat().st_mode & 0o777 == 0o600
    own = company.api.removesuffix("/api")
    allowed = [
        company.http.get("/health", headers={"Origin": one}).headers.get(
            "access-control-allow-origin"
        )
        for one in (own, "https://elsewhere.example.com")
    ]
    assert allowed == [own, None]


def test_what_was_missed_while_down_is_caught_up(company):
    assert company.finished(company.root, "schedule") == ["COMPLETED"]
    company.finished(company.root)
    assert ["January 2024" in mail["Subject"] for mail in company.mail.mail_of("boss")] == [True]


def test_files_dropped_into_the_inbox_make_one_run_and_one_mail(company):
    eventually(lambda: company.mail.mail_of("boss"))
    before = len(company.runs(company.root, "inbox"))
    drop(company.root, {f"{n}.csv": FEBRUARY.replace("2,A", f"{n},V{n}") for n in range(3, 6)})
    eventually(lambda: len(company.mail.mail_of("boss")) > 1)
    assert company.finished(company.root, "inbox") == ["COMPLETED"] * (before + 1)
    assert "February 2024" in company.mail.mail_of("boss")[1]["Subject"]
    assert query(company.root, "SELECT count(*) FROM mart.work_order_lines") == [(4,)]
    latest = {one["key"]: one["data"] for one in company.find("artifacts/latest")}
    assert "Rows: 4 read, 4 loaded" in latest["fleetcare-summary"]
    assert [row["rows_loaded"] for row in json.loads(latest["fleetcare-data-quality"])] == [1] * 4


def test_the_cron_fires_and_a_worker_runs_the_deployment_in_prefect_yaml(company, tmp_path):
    """Together, since the cron may take a minute."""
    timed = make(tmp_path / "timed", 'schedule.cron = "* * * * *"', {})
    with running([*FLEETCARE, "serve", timed], company.client):
        pooled = make(tmp_path / "pooled")
        commands = (
            ["work-pool", "create", "fleetcare", "--type", "process"],
            ["--no-prompt", "deploy", "--all", "--prefect-file", str(PREFECT_YAML)],
            ["deployment", "run", "fleetcare/monthly"],
            ["deployment", "run", "fleetcare-mail/waiting-mail"],
            ["worker", "start", "--pool", "fleetcare", "--run-once"],
        )
        env = company.client | {"FLEETCARE_WORKSPACE": str(pooled), "NO_PROXY": "127.0.0.1"}
        program = [sys.executable, "-P", "-c", PREFECT, json.dumps(commands)]
        subprocess.run(program, env=env, cwd=tmp_path, check=True, timeout=480)
        assert set(company.finished(pooled)) == {"COMPLETED"}
        assert query(pooled, "SELECT rows_loaded FROM mart.intake") == [(1,)]
        assert set(company.finished(timed, "schedule")) == {"COMPLETED"}
        assert all(run["auto_scheduled"] for run in company.runs(timed))


def test_a_passing_fault_is_retried_and_parts_run_as_tasks_on_dask(company, tmp_path):
    make(tmp_path, "dask.workers = 1", JANUARY.replace("pump", "{pump}") + "2,A,2024-01-30,4000,\n")
    command = [sys.executable, "-c", FLAKY_SHARE, "run", tmp_path]
    done = subprocess.run(command, env=company.client, capture_output=True, text=True, timeout=240)
    assert (done.returncode, done.stderr.count("snapshot ...")) == (0, 2), done.stderr
    (run,) = company.runs(tmp_path)
    own = {"id": {"any_": [run["id"]]}}
    assert query(tmp_path, "SELECT count(*) FROM mart.critical_parts") == [(1,)]

    def tasks():
        found = {one["name"]: one for one in company.find("task_runs", flow_runs=own)}
        return "publish" in found and found

    named = eventually(tasks)
    assert ("{pump}" in named, named["rank"]["run_count"]) == (True, 2)
    waited_for = {one["id"] for one in named["lifetimes"]["task_inputs"]["wait_for"]}
    assert waited_for == {named["clean"]["id"], named["rank"]["id"]}
    logs = company.find("logs", logs={"task_run_id": {"any_": [named["rank"]["id"]]}})
    assert "Rows stored in mart.critical_parts: 1." in [one["message"] for one in logs]


def test_a_pause_and_a_cancelled_run_stay_so(company, tmp_path):
    make(tmp_path, "schedule.quiet_seconds = 1")
    program = """
import sys; from pathlib import Path
from flows.serving import deployment as d
from flows.settings.file import load_settings
w = d.Workspace(Path(sys.argv[1]))
print(d.deployment(w, load_settings(w).schedule).apply(), flush=True)
while input():
    print(d.is_held(w), d.is_held(w, d.datetime.now(d.UTC)), flush=True)
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [sys.executable, "-c", program, tmp_path], env=company.client, **pipes
    ) as asked:
        own = f"/deployments/{asked.stdout.readline().strip()}"
        run = company.post(f"{own}/create_flow_run")
        company.post(f"/flow_runs/{run['id']}/set_state", state={"type": "CANCELLED"})
        # It holds back what was there before it, and not a file that comes later.
        assert asked.communicate("?\n\n")[0].split() == ["True", "False"]
    company.http.patch(own, json={"paused": True}).raise_for_status()
    drop(tmp_path, {"new.csv": FEBRUARY})
    with running([*FLEETCARE, "serve", tmp_path], company.client):
        eventually(lambda: company.http.get(own).json()["last_polled"])
        time.sleep(2)
        assert company.http.get(own).json()["paused"]
        assert [one["state_type"] for one in company.runs(tmp_path)] == ["CANCELLED"]
        company.http.patch(own, json={"paused": False})
        eventually(lambda: company.runs(tmp_path, "inbox"))


def test_a_users_mistake_fails_the_flow_in_plain_words(company, tmp_path):
    make(tmp_path, "emial.port = 25")
    call = (
        "from flows.serving.prefect_flow import monthly_run\n"
        f"monthly_run({str(tmp_path)!r}, return_state=True)"
    )
    done = subprocess.run(
        [sys.executable, "-c", call],
        env=company.client,
        capture_output=True,
        text=True,
        timeout=240,
    )
    assert company.finished(tmp_path) == ["FAILED"]
    assert "Did you mean email?" in done.stderr
    assert "Traceback" not in done.stderr


def test_sigterm_stops_everything(company):
    family = company.serve.children(recursive=True)
    company.serve.terminate()
    assert (company.serve.wait(90), len(family) >= 2) == (0, True)
    assert [process for process in family if process.is_running()] == []


def test_without_a_server_a_run_starts_its_own_even_beside_a_reports_folder(tmp_path):
    (make(tmp_path, files={"a.csv": JANUARY, "bad.csv": "a,b"}) / "reports").mkdir()
    env = environment(PREFECT_HOME=tmp_path / "prefect")
    done = subprocess.run(
        [*FLEETCARE, "run", "."], cwd=tmp_path, env=env, capture_output=True, text=True, timeout=240
    )
    assert (done.returncode, "Traceback" in done.stderr) == (1, False), done.stderr
    assert "Refused bad.csv" in done.stderr
    assert query(tmp_path, "SELECT rows_loaded FROM mart.intake") == [(1,), (0,)]
