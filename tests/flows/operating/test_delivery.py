"""Who gets which mail, against a real SMTP server."""

import errno
import json
import os
import shutil
import socket
import subprocess
import sys
from datetime import date
from pathlib import Path

import pytest

from flows.commands.run import Request, run_once, run_workspace
from flows.engines.direct import Engine
from reports.mail import letter
from tests.economies import REUSE, blank_charts, economise, few_simulations
from tests.mail_server import MailServer
from tests.workspaces import FEBRUARY, FLEETCARE, JANUARY, call, configure, drop, make, query
from transforms.base import files
from transforms.base.errors import UsageError
from transforms.base.months import add_months
from transforms.workspace import Workspace

economies = economise(*REUSE, blank_charts, few_simulations)

CORRECTED = JANUARY.replace("pump", "hose")


@pytest.fixture
def server():
    with MailServer() as server:
        yield server


def run(root, **options):
    return run_workspace(root, direct=True, **options)


@pytest.fixture(scope="module")
def unmailed(tmp_path_factory):
    root = make(tmp_path_factory.mktemp("unmailed"), MailServer().settings())
    assert run(root, email=False) == 0
    return root


@pytest.fixture
def published(unmailed, tmp_path):
    """Gives `tmp_path` these settings, and January's report, published but not yet mailed."""

    def with_settings(settings):
        configure(shutil.copytree(unmailed, tmp_path, dirs_exist_ok=True), settings)
        return tmp_path

    return with_settings


def triggered(root, exports):
    drop(root, exports)
    assert run_once(Workspace(root), Request(trigger="inbox"), Engine()) == []


def subjects(server, name="boss"):
    return [message["Subject"].partition(":")[0] for message in server.mail_of(name)]


def alerts(server):
    return "".join(message.get_content() for message in server.mail_of("ops"))


def test_a_report_is_mailed_once_and_its_correction_as_a_revision(tmp_path, server):
    run(make(tmp_path, server.settings()), email=False)
    assert server.envelopes == []
    assert [run(tmp_path), run(tmp_path), run(tmp_path, force=True)] == [0, 0, 0]
    drop(tmp_path, {"copy.csv": JANUARY})
    run(tmp_path)
    (message,) = server.mail_of("boss")
    assert [one.get_filename() for one in message.iter_attachments()] == ["report.pdf", "plan.xlsx"]
    drop(tmp_path, {"fix.csv": CORRECTED})
    run(tmp_path)
    assert subjects(server)[1:] == ["[Revision 1] Maintenance plan, January 2024"]
    revised = server.mail_of("boss")[1].get_body("plain").get_content()
    assert "This revises the report on January 2024. It takes in fix.csv. " in revised
    drop(tmp_path, {"next.csv": FEBRUARY})
    run(tmp_path)
    run(tmp_path, as_of=date(2024, 1, 20))
    run(tmp_path)
    assert subjects(server)[2:] == ["Maintenance plan, February 2024"]


def test_management_hear_of_a_reading_setting_only_if_it_changes_what_they_had(
    tmp_path, published, server
):
    run(published(server.settings()))
    rule = '[[input.files]]\nmatch = "{}"\njob_type = "preventive"\n'
    make(tmp_path, server.settings() + rule.format("next*"), {"next.csv": FEBRUARY})
    run(tmp_path)
    march = FEBRUARY.replace("2,A,2024-02", "3,A,2024-03")
    make(tmp_path, server.settings() + rule.format("*"), {"march.csv": march})
    run(tmp_path)
    texts = [message.get_body("plain").get_content() for message in server.mail_of("boss")]
    assert ["input.files" in text for text in texts] == [False, False, True]


def test_an_outage_loses_nothing_and_only_the_corrected_report_goes_out(tmp_path, capsys):
    server = MailServer()
    assert run(make(tmp_path, server.settings())) == 1
    assert "the next run will retry" in capsys.readouterr().err
    status = call("status", tmp_path, "--json")
    assert (status.exit_code, json.loads(status.stdout)["mail_unsent"][-1]) == (1, "report-2024-01")
    drop(tmp_path, {"fix.csv": CORRECTED})
    assert run(tmp_path) == 1
    with server:
        assert [run(tmp_path), run(tmp_path), call("status", tmp_path).exit_code] == [0, 0, 0]
    assert subjects(server) == ["Maintenance plan, January 2024"]


def test_refused_recipients_are_reported_and_the_others_get_one_copy(
    tmp_path, published, server, capsys
):
    server.refusals = {"gone@example.com": "550 no such user", "full@example.com": "452 later"}
    assert run(published(server.settings(to=("boss", "gone", "full")))) == 1
    assert "gone@example.com (550 no such user)" in capsys.readouterr().err
    assert "gone@example.com (550 no such user)" in alerts(server)
    server.refusals = {}
    assert [run(tmp_path), run(tmp_path)] == [0, 0]
    assert [len(server.mail_of(name)) for name in ("boss", "gone", "full")] == [1, 0, 1]


def test_a_report_that_nobody_got_waits_for_the_address_to_be_mended(tmp_path, published, server):
    server.refusals = {"bos@example.com": "550 no such user"}
    assert run(published(server.settings(to=("bos",)))) == 1
    configure(tmp_path, server.settings())
    assert run(tmp_path) == 0
    assert [message["To"] for message in server.mail_of("boss")] == ["boss@example.com"]


def test_operations_alone_hear_of_refusals_gaps_and_failures_and_only_once(tmp_path, server):
    make(tmp_path, server.settings(), {"january.csv": JANUARY, "bad.csv": "a,b\n1,2\n"})
    assert [run(tmp_path), run(tmp_path)] == [1, 0]
    assert len(server.mail_of("ops")) == 1
    assert "bad.csv was refused" in alerts(server)
    assert "No workshop orders have come for" in alerts(server)
    (tmp_path / "corrections.toml").write_text("[[correction]]")
    for _ in range(2):
        with pytest.raises(UsageError):
            run(tmp_path)
    assert "The run failed" in server.mail_of("ops")[-1].get_content()
    assert (len(server.mail_of("ops")), len(server.mail_of("boss"))) == (2, 1)
    status = json.loads(call("status", tmp_path, "--json").stdout)
    assert (status["ok"], status["last_run"]["status"]) == (False, "failed")
    assert [one["file"] for one in status["files_refused"]] == ["bad.csv"]


def test_operations_hear_of_broken_settings_at_their_last_address(tmp_path, published, server):
    run(published(server.settings()))
    configure(tmp_path, "[email")
    with pytest.raises(UsageError):
        run_workspace(tmp_path)
    assert "fleetcare.toml: not valid TOML" in alerts(server)
    assert len(server.mail_of("boss")) == 1


def test_operations_hear_of_a_file_that_cannot_be_opened(tmp_path, server, monkeypatch):
    make(tmp_path, server.settings(), {"january.csv": JANUARY, "locked.csv": FEBRUARY})
    opened = Path.open

    def guarded(path, *arguments, **options):  # permissions do not bind root, who runs CI
        if path.name == "locked.csv":
            raise PermissionError(errno.EACCES, "Permission denied")
        return opened(path, *arguments, **options)

    monkeypatch.setattr(Path, "open", guarded)
    assert [run(tmp_path), run(tmp_path)] == [1, 1]
    assert alerts(server).count("locked.csv cannot be opened") == 1


def test_operations_hear_that_the_prefect_server_is_down(tmp_path, server):
    make(tmp_path, server.settings())
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = {"PREFECT_API_URL": f"http://127.0.0.1:{deaf.getsockname()[1]}/api"}
        home = {"PREFECT_HOME": str(tmp_path / "prefect")}
        done = subprocess.run([*FLEETCARE, "run", tmp_path], env=os.environ | url | home)
    assert (done.returncode, server.mail_of("boss")) == (1, [])
    assert "does not answer" in alerts(server)
    assert "The last run failed: The Prefect server" in call("status", tmp_path).stdout


@pytest.mark.parametrize(("mail", "mails"), [("when_complete", [1, 2]), ("at_once", [2, 2])])
def test_files_that_come_one_by_one_make_one_mail(tmp_path, server, mail, mails):
    make(tmp_path, f'schedule.mail = "{mail}"\n{server.settings()}')
    triggered(tmp_path, {"roadside_1.csv": JANUARY.replace("1,A", "7,B")})
    counts = []
    for exports in ({"next.csv": FEBRUARY}, {"roadside_2.csv": FEBRUARY.replace("2,A", "8,B")}):
        triggered(tmp_path, exports)
        counts.append(len(server.mail_of("boss")))
    assert (counts, server.mail_of("ops")) == (mails, [])


def test_a_month_that_is_not_over_waits_for_the_schedule(tmp_path, server):
    last_month = JANUARY.replace("2024-01-05", str(add_months(date.today(), -1)))
    triggered(make(tmp_path, f'schedule.timezone = "UTC"\n{server.settings()}', last_month), {})
    triggered(tmp_path, {"today.csv": FEBRUARY.replace("2024-02-07", str(date.today()))})
    assert len(server.mail_of("boss")) == 1
    run_once(Workspace(tmp_path), Request(trigger="schedule"), Engine())
    assert len(server.mail_of("boss")) == 2


def test_what_is_too_large_to_attach_is_pointed_to(tmp_path, server):
    assert letter.MAX_ATTACHED_BYTES * 78 / 57 < 9_500_000  # base64, in lines
    run(make(tmp_path, server.settings(more="max_megabytes = 0.04")))
    (message,) = server.mail_of("boss")
    assert [one.get_filename() for one in message.iter_attachments()] == ["plan.xlsx"]
    assert "Too large to attach: report.pdf" in message.get_body("plain").get_content()


def test_operations_hear_what_reading_left_out_and_management_if_it_is_much(tmp_path, server):
    export = "vehicle_id,date_in,part_name,job_type,Birim Fyat\nA,2024-01-05,pump,ZX,5\n"
    assert run(make(tmp_path, server.settings(), export)) == 0
    assert all(words in alerts(server) for words in ("[input.job_types]", '"Birim Fyat"'))
    (report,) = server.mail_of("boss")
    assert "enough to move the advice" in " ".join(report.get_body("plain").get_content().split())


def test_a_late_export_is_named_and_the_revision_says_that_it_came(tmp_path, server):
    def orders(month):
        days = "".join(f"V{day},2024-{month:02}-{day:02},pump\n" for day in range(1, 29))
        return "vehicle_id,date_in,part_name\n" + days

    exports = {f"service_{month}.csv": orders(month) for month in (1, 2, 3, 4)}
    exports |= {f"roadside_{month}.csv": orders(month).replace("V", "W") for month in (1, 2, 3)}
    run(make(tmp_path, server.settings(), exports))
    drop(tmp_path, {"roadside_4.csv": orders(4).replace("V", "W")})
    run(tmp_path)
    late, revised = server.mail_of("boss")
    assert "The roadside export for April 2024 has not come" in late["Subject"]
    assert "has not come" not in revised["Subject"]
    assert "It takes in roadside_4.csv." in revised.get_body("plain").get_content()


def test_a_report_that_is_refused_for_good_is_not_tried_again_and_operations_hear(
    tmp_path, published, server
):
    def reply(envelope):
        return "554 5.7.1 Looks like spam" if "boss@example.com" in envelope.rcpt_tos else "250 OK"

    server.reply = reply
    assert run(published(server.settings())) == 1
    assert "554 5.7.1 Looks like spam" in alerts(server)
    attempts = server.attempts
    assert (run(tmp_path), call("send-mail", tmp_path).exit_code, server.attempts) == (
        0,
        0,
        attempts,
    )
    status = call("status", tmp_path)
    assert (status.exit_code, "Looks like spam" in status.stdout) == (1, True)
    server.reply = lambda _: "250 OK"
    assert (run(tmp_path, force=True), len(server.mail_of("boss"))) == (0, 1)


@pytest.mark.parametrize("announced", [True, False])
def test_a_report_that_is_too_large_for_the_server_goes_without_attachments(published, announced):
    with MailServer(**({"data_size_limit": 30_000} if announced else {})) as server:
        server.reply = lambda one: "550 5.3.4 Too much" if len(one.content) > 30_000 else "250 OK"
        assert run(published(server.settings())) == 0
    (message,) = server.mail_of("boss")
    assert list(message.iter_attachments()) == []
    for kind in ("plain", "html"):
        text = message.get_body((kind,)).get_content()
        assert ("Too large to attach: report.pdf, plan.xlsx" in text, "are attached" in text) == (
            True,
            False,
        )
    assert "email.max_megabytes" in alerts(server)


def test_waiting_mail_and_a_mended_address_need_no_run(tmp_path, published):
    server = MailServer()
    server.refusals = {"cheif@example.com": "550 no such user"}
    assert run(published(server.settings(to=("boss", "cheif")))) == 1
    with server:
        assert call("send-mail", tmp_path).exit_code == 1
        configure(tmp_path, server.settings(to=("boss", "chief")))
        assert "not mailed yet" in call("status", tmp_path).stdout
        assert [call("send-mail", tmp_path).exit_code, run(tmp_path)] == [0, 0]
    assert [len(server.mail_of(name)) for name in ("boss", "chief")] == [1, 1]


def test_a_workbook_that_is_open_on_a_share_stops_nothing(
    tmp_path, published, server, monkeypatch, capsys
):
    run(published(server.settings()))
    plan, replace = tmp_path / "published/2024-01/plan.xlsx", Path.replace
    old = plan.read_bytes()

    def on_a_share(source, target):
        if target == plan:
            raise PermissionError(errno.EACCES, "The file is in use")
        return replace(source, target)

    drop(tmp_path, {"fix.csv": CORRECTED})
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", on_a_share)
        patch.setattr(files, "exchange_paths", lambda *_: False)
        assert run(tmp_path) == 0
    assert "plan (new version).xlsx" in capsys.readouterr().err + call("status", tmp_path).stdout
    assert "hose" in plan.with_name("report.html").read_text("utf-8")
    _, mailed = (one.get_content() for one in server.mail_of("boss")[1].iter_attachments())
    assert plan.read_bytes() == old != mailed
    run(tmp_path)
    assert [path.read_bytes() for path in plan.parent.glob("plan*")] == [mailed]


def test_any_failure_to_start_prefect_is_recorded_and_mailed(tmp_path, server):
    make(tmp_path, server.settings())
    broken = {"PREFECT_HOME": str(tmp_path / "prefect"), "PREFECT_CLIENT_MAX_RETRIES": "many"}
    done = subprocess.run(
        [*FLEETCARE, "run", tmp_path], env=os.environ | broken, capture_output=True, text=True
    )
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    assert "Prefect could not start the run" in alerts(server)
    assert "The last run failed: Prefect could not" in call("status", tmp_path).stdout


def test_a_dealer_gets_its_own_files_once_and_only_after_management(tmp_path, server, capsys):
    orders = "work_order,vehicle_id,date_in,odometer,part_name,dealer\n"
    orders += "1,OWN1,2024-01-05,900,pump,Çağ Oto\n2,OTHER2,2024-01-06,900,pump,North\n"
    dealers = '[email.dealers]\n"ÇAĞ OTO" = "cag@example.com"\nSuoth = "south@example.com"'
    server.refusals = {"boss@example.com": "451 Later"}
    run(make(tmp_path, server.settings(more=dealers), orders))
    assert server.mail_of("cag") == []
    server.refusals = {"cag@example.com": "451 Later"}
    assert call("send-mail", tmp_path).exit_code != 0
    server.refusals = {}
    assert [call("send-mail", tmp_path).exit_code for _ in range(2)] == [0, 0]
    drop(tmp_path, {"more.csv": orders.replace("OTHER2", "OTHER3").replace("\n2,", "\n3,")})
    run(tmp_path)
    (message,) = server.mail_of("cag")
    assert (len(server.mail_of("boss")), message["To"]) == (2, "cag@example.com")
    assert message["Subject"].endswith("January 2024: Çağ Oto")
    page, book = message.iter_attachments()
    assert (page.get_filename(), book.get_filename()) == ("Çağ-Oto.html", "Çağ-Oto.xlsx")
    assert [name in page.get_payload(decode=True) for name in (b"OWN1", b"OTHER")] == [True, False]
    assert alerts(server).count("Suoth has not got its lists") == 1


def test_nothing_that_a_reader_does_harms_status_the_mail_or_the_next_snapshot(
    tmp_path, published, server
):
    server.reply = lambda _: "451 Later"
    run(published(server.settings()))
    script = (
        "import duckdb, sys; held = duckdb.connect(sys.argv[1]); "
        "held.execute('CREATE TABLE mine AS SELECT 1; DELETE FROM mart.summary_history'); "
        "print(flush=True); input()"
    )
    command = [sys.executable, "-c", script, Workspace(tmp_path).snapshot]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as tool:
        tool.stdout.readline()
        (log,) = tmp_path.glob("published/*.wal")
        logged, server.reply = log.read_bytes(), lambda _: "250 OK"
        assert [call(name, tmp_path).exit_code for name in ("send-mail", "status")] == [0, 0]
        tool.kill()
    log.write_bytes(logged)
    drop(tmp_path, {"next.csv": FEBRUARY})
    assert run(tmp_path) == 0
    assert query(tmp_path, "SELECT count(*) FROM mart.summary_history") == [(2,)]
    assert len(server.mail_of("boss")) == 2
